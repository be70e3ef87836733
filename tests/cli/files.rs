//! Output files, and the guard that keeps them off formulas.

use std::fs;

use satsolve::input::{Strictness, read_bytes};
use serde_json::json;

use crate::{Ended, Folder, SAT};

#[test]
fn the_result_file_is_minisats() {
    let folder = Folder::new();
    let cases = [
        ("-n sat.cnf", 10, "SAT\n-1 -2 3 0\n"),
        ("unsat.cnf", 20, "UNSAT\n"),
        ("--plain -c 5 hard.cnf", 0, "INDET\n"),
        ("-t 0 hard.cnf", 0, "INDET\n"),
        // An error leaves the earlier result.
        ("", 1, "INDET\n"),
    ];
    for (args, code, content) in cases {
        folder.run(&format!("--result out {args}")).exits(code);
        assert_eq!(folder.text("out"), content);
    }
}

#[test]
fn json_holds_answer_model_and_statistics() {
    let folder = Folder::new();
    let fields = |args, code, names: &[&str]| {
        folder.run(&format!("-q --json out {args}")).exits(code);
        let report = folder.json("out");
        json!(names.iter().map(|name| report.pointer(name).unwrap()).collect::<Vec<_>>())
    };
    assert_eq!(
        fields("sat.cnf", 10, &["/answer", "/model", "/variables", "/clauses", "/stopped"]),
        json!(["SATISFIABLE", [-1, -2, 3], 3, 3, null])
    );
    assert_eq!(fields("unsat.cnf", 20, &["/answer", "/model"]), json!(["UNSATISFIABLE", null]));
    assert_eq!(
        fields("--plain -c 7 hard.cnf", 0, &["/answer", "/stopped"]),
        json!(["UNKNOWN", "search limit"])
    );
    assert!(folder.json("out")["statistics"]["conflicts"].as_u64() >= Some(7));
}

#[test]
fn the_simplified_formula_keeps_the_answer() {
    let folder = Folder::new();
    for (args, first, second) in
        [("sat.cnf", 10, 10), ("unsat.cnf", 20, 20), ("--plain -c 1 unsat.cnf", 0, 20)]
    {
        folder.run(&format!("{args} -o out.cnf")).exits(first);
        read_bytes(&folder.bytes("out.cnf"), Strictness::Strict).unwrap();
        folder.run("out.cnf").exits(second);
    }
    folder.run("-t 0 sat.cnf -o out.cnf").exits(0).complains("before out.cnf could be written");
    assert_eq!(folder.text("out.cnf"), "");
}

#[test]
fn a_proof_replaces_that_of_an_earlier_run() {
    let folder = Folder::new();
    for args in ["--no-binary", "--no-binary", "", ""] {
        folder.run(&format!("unsat.cnf unsat.cnf.proof {args}")).exits(20);
    }
    let proof = folder.bytes("unsat.cnf.proof");
    assert!(proof.ends_with(b"a\0"));
    folder.run("absent.cnf unsat.cnf.proof").exits(1);
    assert_eq!(folder.bytes("unsat.cnf.proof"), proof);
}

#[test]
fn no_output_overwrites_the_input() {
    let folder = Folder::new();
    let path = |name| folder.0.path().join(name);
    fs::hard_link(path("sat.cnf"), path("link")).unwrap();
    for output in ["", "-o ", "--json ", "-t 0 --result "] {
        for name in ["sat.cnf", "./sat.cnf", "link"] {
            folder.run(&format!("sat.cnf {output}{name}")).exits(1).complains("is the input");
        }
    }
    let redirected =
        folder.command("-o sat.cnf").stdin(fs::File::open(path("link")).unwrap()).output();
    Ended::from(redirected.unwrap()).exits(1).complains("is the input");
    assert_eq!(folder.text("sat.cnf"), SAT);
}

#[test]
fn a_second_formula_is_not_taken_for_the_proof() {
    let folder = Folder::new();
    let formulas = [
        ("other", format!("c a comment\n{SAT}").into_bytes()),
        ("packed", zstd::encode_all(SAT.as_bytes(), 1).unwrap()),
        ("old", b"(1,2)(-1)".to_vec()),
        ("headless.cnf", b"1 2 0\n".to_vec()),
    ];
    for (name, content) in formulas {
        folder.write(name, &content);
        for output in ["", "--json ", "--result "] {
            folder.run(&format!("unsat.cnf {output}{name}")).exits(1).complains("holds a formula");
        }
        assert_eq!(folder.bytes(name), content);
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let folder = Folder::new();
    folder.run("sat.cnf out --json ./out").exits(1).complains("two outputs");
    folder.write("out", "earlier");
    folder.run("sat.cnf --result out -o out").exits(1).complains("two outputs");
    assert_eq!(folder.text("out"), "earlier");
}

#[test]
fn an_output_that_cannot_be_created_fails_before_the_search() {
    let folder = Folder::new();
    for output in ["", "-o ", "--json ", "--result "] {
        folder
            .run(&format!("--plain hard.cnf {output}absent/out"))
            .exits(1)
            .complains("absent/out");
    }
}
