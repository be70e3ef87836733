//! KNF, `p cnf+` and OPB, as the command reads them.

use std::process::Command;

use crate::roster;

/// The exit code and all output of the command on a file with `text`.
fn run(text: &str, args: &[&str]) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), text).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_satsolve"))
        .current_dir(&folder)
        .arg("in")
        .args(args)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn every_dialect_has_the_right_number_of_models() {
    let cases = [
        ("p knf 4 2\nk 3 1 2 3 4 0\n-1 -2 0\n", 2),
        ("p cnf+ 4 2\n1 2 3 4 <= 1\n1 2 0\n", 2),
        ("p cnf+ 3 1\r\nw 2*1 3*2 4*-3 >= 5\r\n", 4),
        ("* #variable= 3 #constraint= 1\n+2 x1 +3 x2 -1 ~x3 = 2 ;\n", 2),
        ("+9223372036854775807 x1 +9223372036854775807 x2 +1 x3 <= 9223372036854775807;", 4),
    ];
    for (text, models) in cases {
        for whole in ["--whole-bounds", "--no-whole-bounds"] {
            let (_, output) = run(text, &["--all", "-q", whole]);
            assert_eq!(
                output.lines().filter(|line| line.starts_with("v ")).count(),
                models,
                "{text} {whole}: {output}"
            );
        }
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let cases = [
        ("* a comment\nmin: +1 x1 ;\n+1 x1 >= 1 ;\n", "in, line 2", "objective"),
        ("+1 x1 >= 1 ;\n+1 x1 x2 >= 1 ;\n", "in, line 2", "products"),
        ("+1 x1 >= 1 ;\n+1 x0 >= 1 ;\n", "in, line 2", "x0"),
        ("+1 x1 >= 1 ;\n+99999999999999999999 x1 >= 1 ;\n", "in, line 2", "99999999999999999999"),
        ("+1 x1 >= 1 ;\n+1 x2 >= 1", "in, line 2", "';'"),
        ("p knf 2 1\nk two 1 2 0\n", "in, line 2", "two"),
        ("p cnf+ 2 1\n1 2 <= 1 2\n", "in, line 2", "new line"),
    ];
    for (text, place, cause) in cases {
        let (code, output) = run(text, &[]);
        assert!(code == 1 && output.contains(place) && output.contains(cause), "{text}: {output}");
    }
}

#[test]
fn a_clausal_proof_is_about_the_encoding_of_the_bounds() {
    let line = |(terms, most): &crate::Bound| {
        terms.iter().map(|term| format!("{} ", term.1)).collect::<String>()
            + &format!("<= {most}\n")
    };
    let text = "p cnf+ 84 20\n".to_owned() + &roster(6, 1).iter().map(line).collect::<String>();
    let (code, output) = run(&text, &["proof", "--verify", "-v", "--conflicts=5000"]);
    assert!(code == 20 && output.contains("bounds and clauses is contradictory"), "{output}");
}
