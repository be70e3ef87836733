//! Teams of 2 to 16 threads with tiny buffers, with every model and proof step checked.

use satsolve::formula::{Cnf, Var};
use satsolve::{Answer, Limits, Options, Solver, Stop, generate};

use crate::campaign::seeds;
use crate::formulas::structured;
use crate::judge::{options_from, random_settings, solve_checked, solve_checked_with};

fn team(threads: u64, mut options: Options) -> Options {
    options.set("threads", &threads.to_string()).unwrap();
    options
}

#[test]
fn teams_give_certified_answers() {
    let mut totals = [0; 3];
    for seed in seeds().step_by(3) {
        let mut options =
            team([2, 2, 3, 4, 7, 16][seed as usize / 3 % 6], options_from(&random_settings(seed)));
        options.set("share-buffer", ["3", "40", "1000"][seed as usize / 7 % 3]).unwrap();
        options.set("deterministic", ["true", "false"][seed as usize / 11 % 2]).unwrap();
        let stats = solve_checked(&structured(seed), options).1.parallel;
        for (total, count) in
            totals.iter_mut().zip([stats.exported, stats.imported, stats.helper_answers])
        {
            *total += count;
        }
    }
    assert!(totals.iter().all(|&total| total > 10), "{totals:?}");
}

#[test]
fn a_team_shares_the_tree_of_a_random_formula() {
    let mut totals = [0; 2];
    for seed in 0..24 {
        let mut options = team([2, 3, 5, 16][seed as usize % 4], Options::default());
        options.set("deterministic", ["true", "false"][seed as usize / 4 % 2]).unwrap();
        options.set("local", "false").unwrap();
        let cnf = generate::uniform(150, 640, 3, seed).unwrap();
        let (is_satisfiable, stats) = solve_checked_with(&cnf, options, |_| ());
        totals[usize::from(is_satisfiable)] += stats.parallel.cubes_closed;
    }
    assert!(totals.iter().all(|&total| total > 10), "{totals:?}");
}

fn solve(cnf: &Cnf, options: Options) -> (Answer, Solver) {
    let mut solver = Solver::new(options);
    solver.add_formula(cnf);
    (solver.solve_last().unwrap(), solver)
}

#[test]
fn deterministic_runs_repeat_model_and_counters() {
    let cnf = generate::planted(220, 940, 3, 1).unwrap();
    let mut options = team(4, Options::default());
    for (name, value) in [
        ("deterministic", "true"),
        ("engine", "cdcl"),
        ("share-interval", "5000"),
        ("walk", "false"),
        ("trial", "false"),
    ] {
        options.set(name, value).unwrap();
    }
    let runs = [(); 5].map(|()| {
        let (Answer::Satisfiable(model), solver) = solve(&cnf, options.clone()) else {
            panic!("it is planted")
        };
        assert!(solver.stats().parallel.imported > 0);
        (
            Var::first(220).map(|var| model.value(var)).collect::<Vec<_>>(),
            solver.counters().collect::<Vec<_>>(),
        )
    });
    assert!(runs.iter().all(|run| *run == runs[0]));
}

#[test]
fn a_stop_request_ends_every_thread() {
    for deterministic in ["true", "false"] {
        let mut options = team(3, Options::default());
        options.set("deterministic", deterministic).unwrap();
        let (mut solver, stop) = (Solver::new(options), Stop::default());
        solver.set_stop(stop.clone());
        solver.add_formula(&generate::uniform(2000, 9000, 3, 0).unwrap());
        let stopper = std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(400));
            stop.request();
        });
        assert!(matches!(solver.solve_last(), Ok(Answer::Unknown)));
        stopper.join().unwrap();
    }
}

#[test]
fn threads_lose_no_pass_that_adds_variables() {
    let counts = [1, 2].map(|threads| {
        let mut options = team(threads, Options::default());
        (options.structure.structure, options.engines.local) = (false, false);
        let mut solver = Solver::new(options);
        solver.add_formula(&generate::colouring(60, 900, 9, 0).unwrap());
        solver.set_limits(Limits::new(Some(100), None));
        solver.solve_last().unwrap();
        (solver.stats().simplify.reencoded, solver.stats().simplify.factored)
    });
    assert!(counts[0].0 > 0 && counts[0] == counts[1], "{counts:?}");
}
