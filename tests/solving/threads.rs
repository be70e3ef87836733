//! Teams of 2 to 16 threads with tiny buffers, with every model and proof step checked.

use fastrand::Rng;
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::{Cnf, Lit, Var};
use satsolve::{Answer, Limits, Options, Preset, ProofFormat, Solver, Stop, generate};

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
    let cnf = generate::uniform(220, 910, 3, 4).unwrap();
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
            panic!("it has a model")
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

/// Random clauses under a layer of gates, so that there is something to eliminate.
fn gated(rng: &mut Rng) -> Cnf {
    let mut cnf = generate::uniform(110, 400, 3, rng.u64(..)).unwrap();
    for gate in 110..170 {
        let [a, b] = [0..55, 55..gate].map(|range| Var::new(rng.usize(range)).lit(rng.bool()));
        let gate = Var::new(gate).positive();
        [&[!gate, a][..], &[!gate, b], &[gate, !a, !b]]
            .iter()
            .for_each(|clause| cnf.add_clause(clause));
    }
    cnf
}

fn random_lits(rng: &mut Rng, count: usize) -> Vec<Lit> {
    let vars = rng.choose_multiple(Var::first(170), count);
    vars.into_iter().map(|var| var.lit(rng.bool())).collect()
}

#[test]
fn helpers_answer_a_series_of_calls_under_assumptions_or_bounds() {
    let mut totals = [0; 3];
    for seed in seeds().step_by(20) {
        let (mut rng, file) = (Rng::with_seed(seed), tempfile::NamedTempFile::new().unwrap());
        let mut options = team(rng.u64(2..6), options_from(&random_settings(seed)));
        (options.parallel.share_interval, options.parallel.deterministic) = (rng.u64(1..300), true);
        let (mut cnf, has_proof, mut plain) = (gated(&mut rng), rng.bool(), Options::default());
        plain.apply(Preset::Plain);
        let mut reference = Solver::new(plain);
        let mut solver = if has_proof {
            Solver::with_proof(options, ProofFormat::BinaryDrat, file.reopen().unwrap())
        } else {
            Solver::new(options)
        };
        [&mut solver, &mut reference].into_iter().for_each(|it| it.add_formula(&cnf));
        for _ in 0..6 {
            let [assumptions, clause, counted] =
                [3, 3, 9].map(|count| random_lits(&mut rng, count));
            cnf.add_clause(&clause);
            for solver in [&mut solver, &mut reference] {
                solver.add_clause(&clause);
                if !has_proof {
                    solver.add_at_most(&counted, 5).unwrap();
                }
            }
            match solver.solve_assuming(&assumptions).unwrap() {
                Answer::Satisfiable(model) => {
                    let values: Vec<Lit> =
                        Var::first(170).map(|var| var.lit(model.value(var))).collect();
                    assert!(assumptions.iter().all(|lit| values.contains(lit)), "seed {seed}");
                    assert!(
                        matches!(reference.solve_assuming(&values), Ok(Answer::Satisfiable(_))),
                        "seed {seed}"
                    );
                }
                _ => {
                    let failed = solver.failed_assumptions();
                    assert!(failed.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                    assert!(
                        matches!(reference.solve_assuming(failed), Ok(Answer::Unsatisfiable)),
                        "seed {seed}"
                    );
                }
            }
        }
        solver.finish_proof().unwrap();
        check_every_lemma(&cnf, &std::fs::read(file.path()).unwrap(), Strictness::Strict).unwrap();
        let stats = &solver.stats().parallel;
        totals = [
            totals[0] + stats.briefings,
            totals[1] + stats.imported,
            totals[2] + stats.helper_answers,
        ];
    }
    assert!(totals.iter().all(|&total| total > 5), "{totals:?}");
}

#[test]
fn a_short_call_stays_on_one_thread() {
    let mut solver = Solver::new(team(4, Options::default()));
    solver.add_formula(&gated(&mut Rng::with_seed(1)));
    solver.solve_assuming(&[Var::new(0).positive()]).unwrap();
    assert!(solver.stats().search.decisions > 0 && solver.stats().parallel.briefings == 0);
}

#[test]
fn helpers_follow_the_leaders_eliminations_and_few_clauses_are_dropped() {
    let mut options = team(3, Options::default());
    (options.circuit.circuit, options.parallel.deterministic) = (false, true);
    let (_, stats) = solve_checked_with(&generate::multiplier_miter(7).unwrap(), options, |_| ());
    let team = &stats.parallel;
    assert!(stats.simplify.eliminated > 0 && team.briefings > 1, "{team:?}");
    assert!(team.imported > 2 * team.imports_dropped, "{team:?}");
}
