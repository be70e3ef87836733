//! Options and their spellings.

use satsolve::options::Options;

use crate::{Folder, SAT};

#[test]
fn wrong_usage_exits_with_2_and_says_why() {
    let cases = [
        ("--nonsense sat.cnf", "--nonsense"),
        ("--shrnk=0 sat.cnf", "--shrink"),
        ("--shrink=99 sat.cnf", "option 'shrink' takes a whole number"),
        ("--simplify=maybe sat.cnf", "true or false"),
        ("--decide=luck sat.cnf", "vsids"),
        ("-t -1 sat.cnf", "expected seconds"),
        ("--time=nan sat.cnf", "expected seconds"),
        ("--memory=0 sat.cnf", "--memory"),
        ("--strict --relaxed sat.cnf", "cannot be used with"),
        ("sat.cnf proof hard.cnf", "hard.cnf is a third file"),
        ("unsat.cnf --assume 1 --core core", "cannot be used with"),
        ("sat.cnf --json -", "cannot be an output"),
    ];
    let folder = Folder::new();
    for (args, part) in cases {
        folder.run(args).exits(2).complains(part);
    }
}

#[test]
fn only_the_long_help_lists_every_tuning_option() {
    let folder = Folder::new();
    let (short, long) = (folder.run("-h").stdout, folder.run("--help").stdout);
    assert!(short.contains("--seed") && short.contains("--time") && !short.contains("--shrink"));
    for row in Options::table() {
        assert!(long.contains(&format!("--{}", row.name)), "{}", row.name);
    }
}

#[test]
fn the_short_help_fits_one_screen_and_its_examples_run() {
    let folder = Folder::new();
    let help = folder.run("-h").stdout;
    assert!(help.lines().count() <= 24 && help.lines().all(|line| line.len() <= 80), "{help}");
    for name in ["f.cnf", "f.cnf.xz"] {
        folder.write(name, folder.bytes("unsat.cnf"));
    }
    let examples =
        help.lines().filter_map(|line| line.strip_prefix("  satsolve ")?.split("  ").next());
    let codes: Vec<_> = examples.map(|args| folder.run(args).status.code().unwrap()).collect();
    assert_eq!(codes, [20, 20, 0, 0]);
}

#[test]
fn completions_and_the_man_page_know_options_and_subcommands() {
    let folder = Folder::new();
    for args in ["--completions bash", "--completions zsh", "--completions fish", "--man"] {
        let ended = folder.run(args);
        assert!(ended.status.success(), "{ended:?}");
        let text = ended.stdout.replace("\\-", "-");
        assert!(
            ["sweep-effort", "lrat-out", "generate"].iter().all(|word| text.contains(word)),
            "{args}"
        );
    }
    folder.run("--man sat.cnf").exits(2);
}

#[test]
fn mpi_is_refused_with_a_reason() {
    let folder = Folder::new();
    folder.run("--mpi --deterministic sat.cnf").exits(1).complains("--threads alone");
    if cfg!(not(feature = "mpi")) {
        folder.run("--mpi sat.cnf").exits(1).complains("--features mpi");
    }
}

#[test]
fn every_tuning_option_takes_its_default() {
    let spelled =
        Options::table().into_iter().map(|row| format!("--{}={} ", row.name, row.default));
    Folder::new().run(&(spelled.collect::<String>() + "unsat.cnf")).exits(20);
}

#[test]
fn options_reach_the_search() {
    let folder = Folder::new();
    let run = |args| folder.run(&format!("hard.cnf -c 500 {args}")).exits(0);
    assert!(run("--plain").counter("shrunk").is_some());
    assert_eq!(run("--plain --no-shrink").counter("shrunk"), None);
    assert_eq!(run("--preset=tinisat").counter("shrunk"), None);
    assert_eq!(run("--plain --restart none").counter("restarts"), None);
}

#[test]
fn strictness_is_chosen_by_flags() {
    let folder = Folder::new();
    let cut = SAT.replace("3 3", "3 4");
    folder.pipe(&*cut, "").exits(1).complains("--relaxed");
    for flag in ["-f", "--force", "--relaxed"] {
        folder.pipe(&*cut, flag).exits(10).complains("4 clauses declared, 3 found");
    }
    folder.run("--strict sat.cnf").exits(10);
    folder.pipe("1 0\n", "--strict").exits(1).complains("forbids clauses without");
}

#[test]
fn a_retired_option_is_accepted_with_a_warning() {
    Folder::new()
        .run("--no-sweep-sample sat.cnf")
        .exits(10)
        .complains("--sweep-sample has no effect");
}
