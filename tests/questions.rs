//! Assumptions, hints, lists of models and incremental files, from the command line.

use std::collections::BTreeSet;

use assert_cmd::cargo::cargo_bin_cmd;

struct Run {
    code: i32,
    out: String,
    err: String,
}

fn run(args: &[&str], input: &str) -> Run {
    let output = cargo_bin_cmd!("satsolve").args(args).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

impl Run {
    fn lines(&self, start: &str) -> Vec<&str> {
        self.out.lines().filter(|line| line.starts_with(start)).collect()
    }
}

const CHAIN: &str = "p cnf 4 2\n-1 2 0\n-2 3 0\n";

#[test]
fn assumptions_hold_in_the_model_or_are_named() {
    assert_eq!(run(&["-q", "--assume", "-4 1"], CHAIN).out, "s SATISFIABLE\nv 1 2 3 -4 0\n");
    let failed = run(&["--assume", "4 1 -3 0"], CHAIN);
    assert_eq!((failed.code, failed.lines("c failed")), (20, vec!["c failed assumptions: -3 1 0"]));
    assert!(run(&["--assume=5"], CHAIN).err.contains("cannot assume 5"));
    assert_eq!(run(&["--assume=1 x"], CHAIN).code, 2);
    assert_eq!(run(&["--assume=1", "--verify"], CHAIN).code, 10);
    assert!(run(&["--assume=1 -3", "--verify"], CHAIN).out.contains("verified the proof"));
}

#[test]
fn hints_that_form_a_model_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hints");
    for hints in ["-1 2 3 -4", "c old\ns SATISFIABLE\nv -1 2\nv 3 -4 0\n", "SAT\n-1 2 3 -4 0\n"] {
        std::fs::write(&path, hints).unwrap();
        assert_eq!(
            run(&["-q", "--hints", path.to_str().unwrap()], CHAIN).lines("v"),
            ["v -1 2 3 -4 0"]
        );
    }
    std::fs::write(&path, "1 -3").unwrap();
    assert_eq!(run(&["--hints", path.to_str().unwrap()], CHAIN).code, 10);
    std::fs::write(&path, "1\ntwo").unwrap();
    assert!(run(&["--hints", path.to_str().unwrap()], CHAIN).err.contains("hints, line 2"));
}

#[test]
fn all_models_are_listed_once_and_counted() {
    let all = run(&["--all"], "p cnf 13 1\n1 2 0\n");
    assert_eq!(
        (all.code, all.lines("s"), all.lines("c models")),
        (10, vec!["s SATISFIABLE"], vec!["c models: 6144"])
    );
    assert_eq!(all.lines("v").len(), 6144);
    assert_eq!(all.lines("v").into_iter().collect::<BTreeSet<_>>().len(), 6144);
    let some = run(&["--models=3"], CHAIN);
    assert_eq!(
        (some.lines("v").len(), some.lines("c models"), &*some.err),
        (3, vec!["c models: 3 or more"], "")
    );
    let none = run(&["--all", "--assume=1 -3"], CHAIN);
    assert_eq!(
        (none.code, none.lines("s"), none.lines("c models")),
        (20, vec!["s UNSATISFIABLE"], vec!["c models: 0"])
    );
}

#[test]
fn models_are_projected() {
    for comment in ["c ind 3 0\nc ind 1 0\n", "c p show 1 3 0\r\n"] {
        let listed = run(&["-q", "--all"], &format!("{comment}{CHAIN}"));
        assert_eq!(
            listed.lines("v").into_iter().collect::<BTreeSet<_>>(),
            ["v -1 -3 0", "v -1 3 0", "v 1 3 0"].into()
        );
    }
    // A long XOR line has hidden variables, which must not multiply the models.
    assert_eq!(
        run(&["--all"], "p cnf 9 1\nx1 2 3 4 5 6 7 8 9 0\n").lines("c models"),
        ["c models: 256"]
    );
    let prose = format!("{CHAIN}c ind is short for independent\n");
    assert_eq!(run(&[], &prose).code, 10);
    assert!(run(&["--all"], &prose).err.contains("line 4: expected a variable"));
}

#[test]
fn a_list_that_is_cut_short_says_so_and_has_whole_models() {
    // A slow machine may reach a limit before the first model.
    let mut runs = ["0.5", "2", "8", "32"]
        .into_iter()
        .map(|limit| run(&["--all", "--time", limit], "p cnf 60 0\n"));
    let cut = runs.find(|cut| cut.code != 0).unwrap();
    assert_eq!((cut.code, cut.lines("s")), (10, vec!["s SATISFIABLE"]));
    let models = cut.lines("v").iter().filter(|line| line.ends_with(" 0")).count();
    assert_eq!(cut.lines("c models"), [format!("c models: {models} or more")]);
    assert!(cut.err.contains("cut short: time limit"));
}

#[test]
fn an_incremental_file_gets_an_answer_for_each_query() {
    let file = "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\na 0\n-1 0\na 3 0\n";
    let answers = run(&["-q"], file);
    let expected = "s SATISFIABLE\nv -1 2 -3 0\ns UNSATISFIABLE\ns SATISFIABLE\nv 1 -2 -3 0\ns UNSATISFIABLE\n";
    assert_eq!((answers.code, &*answers.out), (20, expected));
    assert!(run(&["--verify"], file).err.contains("is incremental"));
    assert!(
        run(&[], "p inccnf\n1 2\na 1 0\n").err.contains("line 3: expected a 0 to end the clause")
    );
    assert!(
        run(&[], "p inccnf\n1 2 0\na 1")
            .err
            .contains("line 3: expected a 0 to end the assumptions")
    );
}

#[test]
fn backbones_come_as_b_lines_over_the_projection() {
    let formula = "p cnf 4 3\n1 2 0\n1 -2 0\n-1 -3 0\n";
    let all = run(&["-q", "--backbones"], formula);
    assert_eq!((all.code, all.out.as_str()), (10, "b 1\nb -3\nb 0\ns SATISFIABLE\n"));
    assert_eq!(
        run(&["--backbones"], &format!("c ind 3 4 0\n{formula}")).lines("b"),
        ["b -3", "b 0"]
    );
    let none = run(&["-q", "--backbones", "--assume=3"], formula);
    assert_eq!((none.code, none.out.as_str()), (20, "s UNSATISFIABLE\n"));
    assert_eq!(run(&["--backbones", "--all"], formula).code, 2);
}

#[test]
fn random_models_differ_and_end_when_none_is_left() {
    let listed = |args: &[&str]| run(args, CHAIN).lines("v").join("\n");
    let sorted = |text: String| text.lines().map(str::to_owned).collect::<BTreeSet<_>>();
    let [first, second] =
        ["--seed=1", "--seed=2"].map(|seed| listed(&["--models=99", "--random", seed]));
    assert!(first != second && first.lines().count() == 8);
    assert_eq!(sorted(first), sorted(listed(&["--all"])));
    assert_eq!(run(&["--random"], CHAIN).code, 2);
}
