//! Who gets the turns under `--engine=auto`.

use satsolve::Stop;
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::{Cnf, Lit};
use satsolve::generate;
use satsolve::proof::DratWriter;
use satsolve::solver::{Answer, Limits, Solver};
use satsolve::stats::Report;

use crate::{options, solve};

#[test]
fn look_ahead_refutes_a_random_formula() {
    let cnf = generate::uniform(130, 620, 3, 1).unwrap();
    let (is_satisfiable, stats) = solve(&cnf, "");
    assert!(!is_satisfiable && stats.engines.lookahead_turns > 0);
    assert_eq!(stats.search.conflicts, 0);
    assert_eq!(solve(&cnf, "lookahead=false").1.engines.tree_branches, 0);
}

#[test]
fn local_search_solves_a_large_random_formula_in_the_users_numbering() {
    let mut cnf = Cnf::from_dimacs([[-2], [4]]);
    let spread = |lit: &Lit| Lit::from_dimacs(3 * lit.to_dimacs()).unwrap();
    for clause in generate::uniform(6000, 23_000, 3, 1).unwrap().clauses() {
        cnf.add_clause(&clause.iter().map(spread).collect::<Vec<Lit>>());
    }
    let (is_satisfiable, stats) = solve(&cnf, "");
    assert!(is_satisfiable && stats.engines.local_turns > 0);
    assert_eq!(stats.engines.lookahead_turns, 0);
}

#[test]
fn local_search_colours_a_graph() {
    let cnf = generate::colouring(150, 1480, 7, 1).unwrap();
    let (is_satisfiable, stats) = solve(&cnf, "structure=false");
    assert!(is_satisfiable && stats.engines.local_turns > 0);
    assert!(stats.engines.ddfw_flips > 0);
    assert_eq!(solve(&cnf, "structure=false ddfw=false").1.engines.ddfw_flips, 0);
    assert_eq!(solve(&cnf, "local=false").1.engines.local_turns, 0);
}

#[test]
fn a_circuit_is_left_to_clause_learning_at_first() {
    let stats =
        solve(&generate::multiplier_miter(6).unwrap(), "circuit-exhaust=false algebra=false").1;
    assert!(stats.search.conflicts > 1000);
    assert_eq!((stats.engines.local_turns, stats.engines.lookahead_turns), (0, 0));
}

#[test]
fn local_search_finds_a_model_of_a_circuit_that_was_simplified_first() {
    let is_found_late = |seed| {
        // Each clause is behind a gate, so the model needs the values of eliminated variables.
        let (random, mut cnf) = (generate::uniform(500, 1880, 3, seed).unwrap(), Cnf::default());
        for (gate, clause) in (501..).zip(random.clauses()) {
            let gate = Lit::from_dimacs(gate).unwrap();
            cnf.add_clause(&[!gate, clause[0], clause[1]]);
            cnf.add_clause(&[gate, !clause[0]]);
            cnf.add_clause(&[gate, !clause[1]]);
            cnf.add_clause(&[gate, clause[2]]);
        }
        let (_, stats) = solve(&cnf, "local-clauses=0 eliminate-delay=0 walk=false");
        stats.engines.local_models == 1 && stats.simplify.eliminated > 1000
    };
    // Clause learning comes first, and is sometimes lucky.
    assert!((1..20).any(is_found_late));
}

#[test]
fn limits_count_look_ahead_and_clause_learning_together() {
    let mut solver = Solver::new(options(""));
    solver.add_formula(&generate::uniform(200, 900, 3, 1).unwrap());
    solver.set_limits(Limits::new(Some(3), None));
    assert!(matches!(solver.solve_last().unwrap(), Answer::Unknown));
    let stats = solver.stats();
    assert_eq!((stats.engines.tree_leaves, stats.search.conflicts), (3, 0));
}

#[test]
fn clause_learning_gets_only_the_conflicts_that_look_ahead_leaves() {
    for limit in [300, 1000, 3000] {
        let mut solver = Solver::new(options("local=false"));
        solver.add_formula(&generate::uniform(400, 1800, 3, 1).unwrap());
        solver.set_limits(Limits::new(Some(limit), None));
        assert!(matches!(solver.solve_last().unwrap(), Answer::Unknown));
        let stats = solver.stats();
        assert!(
            (limit..limit + 20).contains(&(stats.engines.tree_leaves + stats.search.conflicts))
        );
    }
}

#[test]
fn look_ahead_gives_up_a_hopeless_tree_and_leaves_a_sound_proof() {
    let cnf = generate::uniform(1200, 5400, 3, 1).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    let writer = DratWriter::new(file.reopen().unwrap(), true);
    let (mut solver, stop) =
        (Solver::with_writer(options("local=false"), Box::new(writer)), Stop::default());
    solver.set_stop(stop.clone());
    let mut has_given_up = false;
    solver.set_observer(Box::new(move |report| match report {
        Report::Detail(text) => has_given_up |= text == "look-ahead gives up",
        Report::Progress(_, stats) if has_given_up && stats.simplify.eliminated > 0 => {
            stop.request()
        }
        _ => {}
    }));
    solver.add_formula(&cnf);
    solver.set_limits(Limits::new(Some(1_000_000), None));
    assert!(matches!(solver.solve_last().unwrap(), Answer::Unknown));
    assert_eq!(solver.stats().engines.retired, 1);
    assert!(solver.stats().simplify.eliminated > 0 && solver.stats().engines.tree_leaves > 0);
    solver.finish_proof().unwrap();
    let proof = std::fs::read(file.path()).unwrap();
    assert!(!check_every_lemma(&cnf, &proof, Strictness::Strict).unwrap().refuted);
}

#[test]
fn look_ahead_resumes_its_proof_after_clause_learning_and_simplification() {
    let cnf = generate::uniform(300, 1350, 3, 1).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    let writer = DratWriter::new(file.reopen().unwrap(), true);
    let mut solver = Solver::with_writer(options("probe-interval=20"), Box::new(writer));
    solver.add_formula(&cnf);
    // With a hint, look-ahead has no advance, and clause learning runs between its turns.
    solver.set_phases(&[satsolve::Var::new(0).positive()]);
    assert!(matches!(solver.solve_last().unwrap(), Answer::Unsatisfiable));
    solver.finish_proof().unwrap();
    let stats = solver.stats();
    assert!(stats.engines.lookahead_turns > 1 && stats.search.conflicts > 0);
    assert!(stats.simplify.vivify_shortened > 0);
    assert_eq!(stats.engines.tree_leaves, stats.engines.tree_branches + 1, "the tree is closed");
    let proof = std::fs::read(file.path()).unwrap();
    assert!(check_every_lemma(&cnf, &proof, Strictness::Strict).unwrap().refuted);
}
