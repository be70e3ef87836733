//! Command lines that were written for Kissat or CaDiCaL.

use satsolve::generate;

use crate::Folder;

/// With search alone, so that its counters show what an option did.
const SEARCH: &str = "--no-structure --engine=cdcl --no-lucky";

#[test]
fn flags_take_values_as_the_peers_write_them() {
    let folder = Folder::new();
    for quiet in ["--quiet=true", "--quiet=1", "--no-quiet -q"] {
        assert_eq!(folder.run(&format!("unsat.cnf {quiet}")).exits(20).stdout, "s UNSATISFIABLE\n");
    }
    for loud in
        ["-q --quiet=false", "--quiet --no-quiet", "--quiet=0 --default --no-color --frat=0"]
    {
        let ended = folder.run(&format!("unsat.cnf {loud}")).exits(20);
        assert!(ended.stdout.starts_with("c ") && ended.stderr.is_empty(), "{ended:?}");
    }
    folder.run("unsat.cnf proof --lrat=true --binary=false").exits(20);
    assert!(folder.run("check unsat.cnf proof").stdout.contains("text LRAT"));
    folder.run("unsat.cnf --lrat=maybe").exits(2);
}

#[test]
fn limits_take_powers_of_ten() {
    let folder = Folder::new();
    let conflicts = folder.run("hard.cnf --plain --conflicts=1e3").exits(0).counter("conflicts");
    assert!((1000..1100).contains(&conflicts.unwrap()));
    assert_eq!(folder.run("hard.cnf --plain -d 2e1").exits(0).counter("decisions"), Some(20));
}

#[test]
fn mapped_names_act_as_ours_do() {
    let folder = Folder::new();
    let counter = |options: &str, name| {
        folder.run(&format!("hard.cnf -c 3000 {SEARCH} {options}")).exits(0).counter(name)
    };
    for (option, name) in [
        ("--stable=0", "mode_switches"),
        ("--no-stabilize", "mode_switches"),
        ("--restart=false", "restarts"),
        ("--no-reduce", "reduced"),
        ("--elim=0", "eliminated"),
        ("--basic", "minimized"),
    ] {
        assert!(counter("", name).is_some() && counter(option, name).is_none(), "{option}");
    }
    assert_eq!(counter("--shrink=3 --chrono=2 --reorder=2", "decisions"), counter("", "decisions"));
    assert_eq!(counter("--unsat --default", "decisions"), counter("", "decisions"));
    assert_eq!(counter("--restart luby", "decisions"), counter("--restart=luby", "decisions"));
    for rounds in ["-L2", "-L 2"] {
        assert_eq!(counter(&format!("-c 1 {rounds}"), "walks"), Some(2));
    }
    assert!(
        counter("-c 1", "eliminated").is_none() && counter("-c 1 -P -O2", "eliminated").is_some()
    );
}

#[test]
fn other_names_get_one_warning_a_refusal_or_a_suggestion() {
    let folder = Folder::new();
    let ended = folder.run("-q --tumble=0 --no-ternary --emafast=1e2 --tumble sat.cnf").exits(10);
    assert_eq!(
        ended.stderr,
        "satsolve: warning: these options have no effect here: --tumble, --ternary, --emafast\n"
    );
    folder.run("unsat.cnf proof --frat=1").exits(2).complains("--frat");
    folder.run("unsat.cnf --vivifytier11=1").exits(2).complains("'--vivifytier1'");
    for help in ["-h", "--help"] {
        assert!(!folder.run(help).stdout.contains("tumble"));
    }
}

#[test]
fn statistics_colours_and_descriptions() {
    let folder = Folder::new();
    assert_eq!(folder.run("sat.cnf").counter("restarts"), None);
    assert_eq!(folder.run("sat.cnf -s").exits(10).counter("restarts"), Some(0));
    assert!(folder.run("sat.cnf --colors").exits(10).stdout.contains('\x1b'));
    assert!(!folder.run("sat.cnf --colors --no-colors").stdout.contains('\x1b'));
    for (option, text) in [
        ("--build", "satsolve 0."),
        ("--copyright", "Copyright"),
        ("--range", "\ndecay 1 50 500\n"),
    ] {
        assert!(folder.run(option).stdout.contains(text), "{option}");
    }
}

#[test]
fn the_solution_goes_to_its_file() {
    let folder = Folder::new();
    assert_eq!(folder.run("-q sat.cnf -w out").exits(10).stdout, "s SATISFIABLE\n");
    assert_eq!(folder.text("out"), "s SATISFIABLE\nv -1 -2 3 0\n");
    folder.run("unsat.cnf -w out").exits(20);
    assert_eq!(folder.text("out"), "s UNSATISFIABLE\n");
}

#[test]
fn a_partial_model_satisfies_every_clause_with_what_it_lists() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 9 4\n1 2 3 0\n1 4 5 0\n-6 0\nx7 8 0\n");
    let ended = folder.run("f.cnf --partial --assume 1").exits(10);
    assert_eq!(ended.values().iter().map(|lit| lit.abs()).collect::<Vec<_>>(), [1, 6, 7, 8, 0]);
    folder.write("out", ended.stdout);
    assert!(folder.run("check f.cnf out").status.success());
}

#[test]
fn hints_and_forced_phases_hold_against_the_other_methods() {
    let folder = Folder::new();
    let positives =
        |args: &str| folder.run(args).exits(10).values().iter().filter(|&&lit| lit > 0).count();
    folder.write("or.cnf", "p cnf 8 1\n1 2 3 4 5 6 7 0\n");
    folder.write("hints", "-1 -2 -3 -4 -5 -6 -7 -8");
    assert_eq!(positives("or.cnf --hints hints"), 1);
    assert_eq!(positives("or.cnf --phase=0 --forcephase"), 1);
    assert_eq!(positives("or.cnf --forcephase=true"), 8);

    folder.write_cnf("random.cnf", &generate::uniform(400, 1300, 3, 1).unwrap());
    folder.write("hints", (1..=400).map(|var| format!("-{var} ")).collect::<String>());
    assert!(positives("random.cnf") > 180);
    for options in ["--hints hints", "--no-phase --forcephase"] {
        assert!(positives(&format!("random.cnf {options}")) < 175, "{options}");
    }
}
