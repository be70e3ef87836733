//! A mistaken call costs no file, and no reader drops input in silence.

use std::fs;

use crate::{Ended, Folder};

#[test]
fn nothing_but_a_proof_is_taken_for_proof() {
    let folder = Folder::new();
    folder.run("hard.cnf --simplify-only -o small.cnf -e way-back").exits(0);
    folder.run("sat.cnf -w solution --result result --json json").exits(10);
    folder.run("unsat.cnf --core core").exits(20);
    folder.write("hints", "1 -2 3 0\n");
    folder.write("cadical.map", "1 2 0 1 0\n");
    for name in ["way-back", "solution", "result", "json", "core", "hints", "cadical.map"] {
        let before = folder.bytes(name);
        folder.run(&format!("unsat.cnf {name}")).exits(1).complains("refusing to overwrite");
        assert_eq!(folder.bytes(name), before, "{name}");
    }
    for flags in
        ["", "--no-binary", "--lrat --no-binary", "--veripb", "--idrup", "--no-binary --assume 1"]
    {
        (0..2).for_each(|_| _ = folder.run(format!("unsat.cnf proof {flags}").trim()).exits(20));
    }
}

#[test]
#[cfg(unix)]
fn a_link_to_a_file_yet_to_come_is_that_file() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("new", folder.0.path().join("link")).unwrap();
    folder.run("sat.cnf --simplify-only -o link -e new").exits(1).complains("two outputs");
    assert!(!folder.0.path().join("new").exists());
}

#[test]
fn a_call_that_fails_before_solving_changes_no_file() {
    let folder = Folder::new();
    folder.write("broken.cnf", "p cnf 2 2\n1 two 0\n");
    folder.write("queries.icnf", "p inccnf\n1 2 0\na 1 0\n");
    folder.write("model", "s SATISFIABLE\nv -1 -2 3 0\n");
    folder.write("old", "earlier");
    for args in [
        "unsat.cnf --core old --hints missing",
        "unsat.cnf --core old --hints broken.cnf",
        "broken.cnf old --json new",
        "sat.cnf old --assume 9",
        "sat.cnf old --assume 1 --engine=dpll",
        "queries.icnf old --lrat",
        "sat.cnf --result old --json new --core no/folder",
        "check broken.cnf model --core old",
        "check sat.cnf model --core old --lrat-out new",
    ] {
        assert!(matches!(folder.run(args).status.code(), Some(1 | 2)), "{args}");
        assert_eq!(folder.text("old"), "earlier", "{args}");
        assert!(!folder.0.path().join("new").exists(), "{args}");
    }
}

#[test]
fn a_carriage_return_ends_a_comment_in_every_reader() {
    let folder = Folder::new();
    for hints in ["c earlier\rs SATISFIABLE\rv -1 2 -3 0\r", "c a\nc b\nc c\rv -1 2 -3 0\n"] {
        folder.write("hints", hints);
        assert_eq!(folder.pipe("p cnf 3 0\n", "--hints hints").exits(10).values(), [-1, 2, -3, 0]);
    }
    folder.pipe("p inccnf\n1 0\nc note\ra -1 0\n", "-q").exits(20);
    folder.pipe("p cnf 1 1\nc part\ra remark\n1 0\n", "-q").exits(10);
    folder.write("map", "c from CaDiCaL\r1 0 1 0\r");
    assert_eq!(folder.pipe("s SATISFIABLE\nv -1 0\n", "extend map").exits(10).values(), [1, 0]);
    let rejected = folder.pipe("c one\rc two\r1 0\r0\r", "check sat.cnf - --forward");
    assert!(rejected.stdout.contains("line 3"), "{rejected:?}");
}

#[test]
fn soft_clauses_are_not_read_as_a_formula() {
    let folder = Folder::new();
    folder.write("soft.wcnf", "4 1 2 0\n3 -1 0\n");
    folder.run("soft.wcnf").exits(1).complains("MaxSAT");
    folder.run("soft.wcnf --relaxed").exits(10);
}

#[test]
fn the_headers_and_comments_of_model_counters_are_read_and_kept() {
    let folder = Folder::new();
    for text in
        ["c t pmc\np cnf 3 1 2\nc p show 1 2 0\n1 2 3 0\n", "p pcnf 3 1 2\nvp 1 2 0\n1 2 3 0\n"]
    {
        assert_eq!(folder.pipe(text, "--all").exits(10).counter("models"), Some(4));
        folder.pipe(text, "--all --strict").exits(1);
    }
    folder.pipe("p cnf 3 1 2\n1 0\n", "").exits(1).complains("line 1");
    let shown = "c p show 1 2 0\nc p weight 1 0.3 0\n";
    folder.pipe(format!("{shown}p cnf 4 3\n1 3 0\n-3 2 4 0\n-4 1 2 0\n"), "--simplify-only -o out");
    assert!(folder.text("out").starts_with(shown));
    assert_eq!(folder.run("out --all").exits(10).counter("models"), Some(3));
}

#[test]
fn an_empty_map_leaves_the_model_with_a_warning() {
    let folder = Folder::new();
    folder.write("map", "");
    let ended = folder.pipe("s SATISFIABLE\nv 1 -2 0\n", "extend map").exits(10).complains("empty");
    assert_eq!(ended.values(), [1, -2, 0]);
}

#[test]
fn options_come_from_the_environment_unless_the_command_line_overrides_them() {
    let folder = Folder::new();
    let run = |options: &str, args: &str| {
        let mut command = folder.command(args);
        command.env("SATSOLVE_OPTIONS", options);
        Ended::run(command, "")
    };
    let ended = run("--plain -c 10", "hard.cnf").exits(0);
    assert!(ended.stdout.contains("c options from SATSOLVE_OPTIONS: --plain -c 10"));
    assert!(run("--plain -c 10", "hard.cnf -c 200").exits(0).counter("conflicts") >= Some(200));
    run("--assume '1 2'", "sat.cnf").exits(20);
    run("--lrat", "unsat.cnf proof --veripb").exits(20);
    assert!(folder.text("proof").starts_with("pseudo-Boolean"));
    assert!(run("--plain", "--version").status.success());
    fs::remove_file(folder.0.path().join("proof")).unwrap();
    run("sat.cnf", "proof").exits(2).complains("SATSOLVE_OPTIONS");
}

#[test]
fn rarer_spellings_of_the_peers_work_as_there() {
    let folder = Folder::new();
    for flag in [
        "--witness",
        "-n --witness",
        "--status",
        "--elimboundmax=-1",
        "--relax",
        "--forced",
        "--stricter",
        "--pedantic",
    ] {
        assert_eq!(folder.run(&format!("{flag} sat.cnf")).exits(10).values(), [-1, -2, 3, 0]);
    }
    assert_eq!(folder.run("-q --no-status sat.cnf").stdout, "v -1 -2 3 0\n");
    assert!(folder.run("-q --plain -c 0 -o - hard.cnf").stdout.starts_with("p cnf 420 "));
    let restarts = |flag| {
        folder.run(&format!("hard.cnf --plain --stable=2 -c 3000 {flag}")).counter("restarts")
    };
    assert!(restarts("--reluctantint=0").is_none() && restarts("--reluctantint=1").is_some());
    folder.run("generate miter 6 -o miter.cnf");
    let definitions = |flag| {
        let ended = folder.run(&format!("miter.cnf --simplify-only --no-sweep {flag}"));
        ended.counter("definitions").or(ended.counter("and_gates"))
    };
    assert!(definitions("--extract=1").is_some());
    assert_eq!((definitions("--extract=0"), definitions("--elimsubst=0")), (None, None));
    folder.run("generate pigeonhole 2 -o small.lzma");
    assert!(folder.bytes("small.lzma").starts_with(b"\x5d\0\0\x80\0"));
}
