//! Each engine on its own.

use fastrand::Rng;
use satsolve::budget::Stop;
use satsolve::formula::Cnf;
use satsolve::generate;
use satsolve::solver::{Answer, Limits, Solver};
use satsolve::stats::EngineStats;

use crate::{options, solve};

const TREES: [&str; 12] = [
    "engine=lookahead",
    "engine=lookahead double-lookahead=false",
    "engine=lookahead autarky=false",
    "engine=hybrid hybrid-flips=5",
    "engine=dpll branch=bohm",
    "engine=dpll branch=stamm",
    "engine=dpll branch=eisele",
    "engine=dpll branch=dorre",
    "engine=dpll branch=pretolani",
    "engine=dpll branch=purdom",
    "engine=dpll branch=greedy",
    "engine=dpll branch=random",
];

const WALKS: [&str; 4] = [
    "engine=local walker=probsat",
    "engine=local walker=walksat",
    "engine=local walker=unitwalk",
    "engine=local walker=dlm",
];

/// Clauses of mixed lengths near the threshold, with equivalences, repeats and tautologies.
fn mixed(seed: u64, variables: i32) -> Cnf {
    let mut rng = Rng::with_seed(seed);
    let lit = |rng: &mut Rng| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 };
    let mut clauses: Vec<Vec<i32>> = Vec::new();
    for (length, percent) in [(2, 0..70), (3, 150..380), (4, 0..200), (6, 0..200), (11, 0..50)] {
        for _ in 0..variables * rng.i32(percent) / 100 {
            clauses.push((0..length).map(|_| lit(&mut rng)).collect());
        }
    }
    for _ in 0..rng.i32(0..=variables / 8) {
        let (a, b) = (lit(&mut rng), lit(&mut rng));
        clauses.extend([vec![a, -b], vec![-a, b]]);
    }
    Cnf::from_dimacs(clauses)
}

fn run(cnf: &Cnf, settings: &str, prepare: impl FnOnce(&mut Solver)) -> (Answer, EngineStats) {
    let mut solver = Solver::new(options(settings));
    solver.add_formula(cnf);
    prepare(&mut solver);
    (solver.solve_last().unwrap(), solver.stats().engines.clone())
}

#[test]
fn every_answer_is_certified() {
    let mut answers = [0; 2];
    for seed in 0..200 {
        let cnf = mixed(seed, 1 + seed as i32 % 40);
        let results = TREES.map(|settings| solve(&cnf, &format!("{settings} seed={seed}")).0);
        answers[usize::from(results[0])] += 1;
        if results[0] {
            assert!(WALKS.iter().all(|settings| solve(&cnf, settings).0));
        }
    }
    assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
}

#[test]
fn every_part_of_look_ahead_fires_in_checked_proofs() {
    let mut fired = [0; 5];
    // Most have more variables than there are lanes.
    let uniform = (0..4).map(|seed| generate::uniform(150, 670, 3, seed).unwrap());
    for cnf in (0..30).map(|seed| mixed(seed, 100 + 4 * seed as i32)).chain(uniform) {
        let (is_satisfiable, stats) = solve(&cnf, TREES[0]);
        let stats = stats.engines;
        let counts = [
            stats.tree_branches,
            stats.failed_lookaheads,
            stats.necessary_assignments,
            stats.failed_double_lookaheads,
            stats.autarky_literals,
        ];
        for (sum, count) in fired.iter_mut().zip(counts) {
            *sum += count * u64::from(!is_satisfiable);
        }
    }
    assert!(fired.iter().all(|&count| count > 0), "{fired:?}");
}

#[test]
fn look_ahead_finds_an_autarky_without_a_pure_literal() {
    let cnf = Cnf::from_dimacs([[1, -2], [2, -3], [3, -1]]);
    let branches = |settings| solve(&cnf, settings).1.engines.tree_branches;
    assert_eq!((branches(TREES[0]), branches(TREES[2])), (0, 1));
}

#[test]
fn local_search_never_refutes() {
    let limits = Limits::new(Some(500), None);
    for cnf in [Cnf::from_dimacs([[1], [-1]]), generate::pigeonhole(2).unwrap()] {
        for settings in WALKS {
            let (answer, _) = run(&cnf, settings, |solver| solver.set_limits(limits));
            assert!(matches!(answer, Answer::Unknown), "{settings}");
        }
    }
}

#[test]
fn limits_are_met_exactly() {
    let cnf = generate::pigeonhole(9).unwrap();
    for settings in TREES.into_iter().chain(WALKS) {
        for (conflicts, decisions) in [(Some(7), None), (None, Some(7))] {
            let (answer, stats) =
                run(&cnf, settings, |solver| solver.set_limits(Limits::new(conflicts, decisions)));
            let counted = match conflicts {
                _ if WALKS.contains(&settings) => stats.flips,
                Some(_) => stats.tree_leaves,
                None => stats.tree_branches,
            };
            assert!(matches!(answer, Answer::Unknown), "{settings}");
            assert_eq!(counted, 7, "{settings}");
        }
    }
}

#[test]
fn a_stop_request_ends_a_hopeless_run() {
    let cnf = generate::pigeonhole(25).unwrap();
    for settings in TREES.into_iter().chain(WALKS) {
        let stop = Stop::default();
        let (answer, _) = run(&cnf, settings, |solver| {
            solver.set_stop(stop.clone());
            std::thread::spawn(move || {
                std::thread::sleep(std::time::Duration::from_millis(20));
                stop.request();
            });
        });
        assert!(matches!(answer, Answer::Unknown), "{settings}");
    }
}

#[test]
fn the_seed_decides_the_walk() {
    let cnf = generate::planted(100, 400, 3, 0).unwrap();
    for settings in WALKS.into_iter().chain(["engine=hybrid"]) {
        let flips = |seed: u64| run(&cnf, &format!("{settings} seed={seed}"), |_| {}).1.flips;
        assert_eq!(flips(1), flips(1), "{settings}");
        assert!((2..5).any(|seed| flips(seed) != flips(1)), "{settings}");
    }
}
