//! The benchmark harness, run on shell scripts that play good and bad solvers.
#![cfg(unix)]

#[allow(dead_code, unused_imports, reason = "the benchmarks use the rest")]
#[path = "../benches/compete/harness/mod.rs"]
mod harness;

use std::fs;
use std::path::Path;

use harness::score::{Heat, Score, Standings};
use harness::{Contest, Formula, Label, Status};

/// A contest on one formula whose only model is `1 -2`.
fn contest(folder: &Path, limit: f64, scripts: &[(&str, &str)]) -> Contest {
    let path = folder.join("formula.cnf");
    fs::write(&path, "c two units\np cnf 2 2\n1 0 -2\n0\n").unwrap();
    let entrant = |&(name, script): &(&str, &str)| {
        fs::write(folder.join(name), script).unwrap();
        format!("{name}=sh {} {{seed}}", folder.join(name).display()).parse().unwrap()
    };
    let [name, family, kind, tier] = ["formula", "units", "crafted", "quick"].map(String::from);
    let label = Label { name, family, kind, tier, answer: Status::Unknown };
    let entrants = scripts.iter().map(entrant).collect();
    Contest { entrants, formulas: vec![Formula { path, label }], seeds: vec![7], limit, jobs: 1 }
}

const RIGHT: (&str, &str) = ("right", "echo c conflicts: $1; echo s SATISFIABLE; echo v 1 -2 0");

#[test]
fn only_checked_answers_score() {
    let folder = tempfile::tempdir().unwrap();
    let scripts = [
        RIGHT,
        ("wrong", "echo s SATISFIABLE; echo v 1 2 0"),
        ("partial", "echo s SATISFIABLE; echo v 1 0"),
        ("both", "echo s SATISFIABLE; echo v 1 -2 2 0"),
        ("liar", "echo s UNSATISFIABLE; exit 20"),
        ("broken", "exit 1"),
        ("modest", "echo s UNKNOWN"),
    ];
    let records = contest(folder.path(), 60.0, &scripts).run(&folder.path().join("runs")).unwrap();
    let statuses: Vec<String> = records.iter().map(|run| run.status.to_string()).collect();
    assert_eq!(statuses.join(" "), "SAT BAD-MODEL BAD-MODEL BAD-MODEL UNSAT CRASH UNKNOWN");
    assert_eq!(records[0].conflicts, Some(7));

    let standings = Standings::new(&records);
    let blamed: Vec<&str> = standings.faults.iter().map(|(run, _)| run.solver.as_str()).collect();
    assert_eq!(blamed, ["wrong", "partial", "both", "liar", "broken"]);
    let heats: Vec<&Heat> = standings.heats.iter().collect();
    assert_eq!(heats[0].only_solver(), Some(0));
    assert_eq!(Score::new(&heats, |heat| heat.time(4)).par2, 120.0);
    let best = Score::new(&heats, |heat| heat.best_time());
    assert_eq!((best.solved, best.series, best.par2), (1, 1, records[0].wall));
}

#[test]
fn a_run_past_the_limit_is_ended_and_unsolved() {
    let folder = tempfile::tempdir().unwrap();
    let slow = contest(folder.path(), 0.05, &[("slow", "echo s UNSATISFIABLE; exec sleep 600")]);
    assert_eq!(slow.run(&folder.path().join("runs")).unwrap()[0].status, Status::Unknown);
}

#[test]
fn resuming_repeats_no_run_and_mixes_no_limits() {
    let folder = tempfile::tempdir().unwrap();
    let results = folder.path().join("runs");
    contest(folder.path(), 60.0, &[RIGHT]).run(&results).unwrap();
    let changed = [("right", "exit 1"), ("new", "exit 0")];
    let records = contest(folder.path(), 60.0, &changed).run(&results).unwrap();
    let statuses: Vec<Status> = records.iter().map(|run| run.status).collect();
    assert_eq!(statuses, [Status::Sat, Status::Unknown]);
    let refusal = contest(folder.path(), 30.0, &[RIGHT]).run(&results).unwrap_err();
    assert!(refusal.to_string().contains("holds other runs"), "{refusal}");
}
