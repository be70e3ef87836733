//! What a call costs, in ticks, and what callers can steer and watch.

use std::sync::mpsc::channel;

use fastrand::Rng;
use satsolve::formula::Cnf;
use satsolve::{Answer, Limits, Lit, Model, Options, Solver, Var, generate};

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

fn solver_for(cnf: &Cnf, settings: &[(&str, &str)]) -> Solver {
    let mut options = Options::default();
    // Counting would refute the pigeons without a conflict.
    options.set("structure", "false").unwrap();
    settings.iter().for_each(|(name, value)| options.set(name, value).unwrap());
    let mut solver = Solver::new(options);
    cnf.clauses().for_each(|clause| solver.add_clause(clause));
    solver
}

fn model_under(solver: &mut Solver, assumptions: &[Lit]) -> Model {
    let Ok(Answer::Satisfiable(model)) = solver.solve_assuming(assumptions) else {
        panic!("no model")
    };
    assert!(assumptions.iter().all(|&lit| model.satisfies(lit)));
    model
}

fn chain(length: i32) -> Cnf {
    Cnf::from_dimacs((1..length).map(|number| [-number, number + 1]))
}

#[test]
fn a_repair_costs_a_small_part_of_a_full_assignment() {
    let ticks_of_later_calls = |repair| {
        let mut cnf = generate::uniform(6000, 15_000, 3, 1).unwrap();
        let mut solver = solver_for(&cnf, &[("repair", repair), ("eliminate-delay", "0")]);
        let (mut rng, mut before) = (Rng::with_seed(1), 0);
        // Only these variables are ever mentioned again, so most of the eliminated ones stay so.
        let old: Vec<Lit> = Var::first(60).map(Var::positive).collect();
        assert!(solver.solve_assuming(&old).is_ok());
        for call in 0..100 {
            let [a, b, c] = [0, 20, 40].map(|first| old[first + rng.usize(..20)] ^ rng.bool());
            let clause = [a, b, lit(7000 + call)];
            solver.add_clause(&clause);
            cnf.add_clause(&clause);
            assert_eq!(model_under(&mut solver, &[!a, !b, c]).first_falsified(&cnf), None);
            if call == 9 {
                before = solver.stats().search.ticks;
            }
        }
        assert!(solver.stats().simplify.eliminated > 500 && solver.stats().simplify.restored == 0);
        solver.stats().search.ticks - before
    };
    let [with, without] = ["true", "false"].map(ticks_of_later_calls);
    assert!(20 * with < without, "{with} against {without}");
}

#[test]
fn repairs_that_flip_everything_are_given_up_and_grow_rare() {
    // Each link can be mended in two ways, so nothing propagates, and either way breaks the next.
    let links = (1..2000)
        .flat_map(|step| [0, 1].map(|side| [-(2 * step - side), 2 * step + 1, 2 * step + 2]));
    let cnf = Cnf::from_dimacs(links);
    let mut solver = solver_for(&cnf, &[("simplify", "false")]);
    for call in 0..100 {
        let none = [lit(-3999), lit(-4000)];
        let assumptions = if call % 2 == 0 { &none[..] } else { &[lit(1)] };
        assert_eq!(model_under(&mut solver, assumptions).first_falsified(&cnf), None);
    }
    let given_up = solver.stats().search.repairs_given_up;
    assert!((1..25).contains(&given_up), "{given_up}");
}

#[test]
fn shared_assumptions_are_propagated_once() {
    let propagations = |reuse| {
        let mut solver =
            solver_for(&chain(1000), &[("reuse-assumptions", reuse), ("simplify", "false")]);
        for last in 900..1000 {
            let answer = solver.solve_assuming(&[lit(1), lit(-last)]).unwrap();
            assert!(matches!(answer, Answer::Unsatisfiable));
            assert_eq!(solver.failed_assumptions(), [lit(-last), lit(1)]);
        }
        solver.stats().search.propagations
    };
    assert_eq!(["true", "false"].map(propagations), [1000, 100_000]);
}

#[test]
fn variables_that_are_no_longer_assumed_thaw() {
    let thawed = |thaw| {
        let settings = [("thaw", thaw), ("probe-interval", "1"), ("simplify-delay", "0")];
        let mut solver = solver_for(&chain(20), &settings);
        model_under(&mut solver, &[lit(3), lit(4), lit(5)]);
        for round in 1..6 {
            // Each round's pigeons are new, so that conflicts keep coming.
            let shifted =
                |old: &Lit| Var::new(old.var().index() + 100 * round).lit(old.is_positive());
            let selector = Var::new(100 * round - 1).positive();
            for clause in generate::pigeonhole(5).unwrap().clauses() {
                solver
                    .add_clause(&clause.iter().map(shifted).chain([!selector]).collect::<Vec<_>>());
            }
            assert!(matches!(
                solver.solve_assuming(&[lit(5), selector]),
                Ok(Answer::Unsatisfiable)
            ));
        }
        assert!(model_under(&mut solver, &[lit(3)]).satisfies(lit(20)));
        solver.stats().simplify.thawed
    };
    assert_eq!(["true", "false"].map(thawed), [2, 0]);
}

#[test]
fn propagation_lists_variables_that_were_eliminated() {
    let mut solver = solver_for(&chain(50), &[("eliminate-delay", "0")]);
    model_under(&mut solver, &[lit(1)]);
    assert!(solver.stats().simplify.eliminated > 40);
    let mut found = solver.propagate(&[lit(1)]).unwrap().lits;
    found.sort();
    assert_eq!(found, (1..=50).map(lit).collect::<Vec<_>>());
}

#[test]
fn forced_phases_hold_until_they_are_lifted() {
    let mut solver = solver_for(&Cnf::from_dimacs([[1, 2, 3], [-1, -2, -3]]), &[]);
    for values in [[true, false, false], [false, true, true], [false, false, true]] {
        Var::first(3).for_each(|var| solver.force_phase(var, Some(values[var.index()])));
        for _ in 0..10 {
            model_under(&mut solver, &[Var::new(0).lit(!values[0])]);
            let model = model_under(&mut solver, &[]);
            assert!(Var::first(3).map(|var| model.value(var)).eq(values));
        }
    }
    solver.force_phase(Var::new(0), None);
    model_under(&mut solver, &[lit(1)]);
    assert!(model_under(&mut solver, &[]).satisfies(lit(1)));
}

#[test]
fn each_call_has_the_whole_limit_and_the_learned_clauses_come_out() {
    let mut solver = solver_for(&generate::pigeonhole(9).unwrap(), &[("simplify", "false")]);
    let (sender, lengths) = channel();
    solver.on_learned(20, move |clause| sender.send(clause.len()).unwrap());
    let mut limits = Limits::default();
    limits.propagations = Some(2000);
    solver.set_limits(limits);
    for call in 1..=3 {
        assert!(matches!(solver.solve_assuming(&[lit(1)]), Ok(Answer::Unknown)));
        assert!((2000 * call..2200 * call).contains(&solver.stats().search.propagations));
        assert!(lengths.try_iter().max().is_some_and(|longest| longest <= 20));
    }
}

#[test]
fn clauses_that_a_stop_keeps_from_loading_wait_for_the_next_call() {
    let mut solver = solver_for(&chain(400_000), &[("simplify", "false")]);
    let mut asked = 0;
    solver.set_terminate(move || {
        asked += 1;
        asked == 2
    });
    let ends = [lit(1), lit(-400_000)];
    assert!(matches!(solver.solve_assuming(&ends), Ok(Answer::Unknown)));
    assert_eq!(solver.stats().search.ticks, 0);
    assert!(matches!(solver.solve_assuming(&ends), Ok(Answer::Unsatisfiable)));
}
