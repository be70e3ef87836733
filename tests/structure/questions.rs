//! Assumptions, clauses between calls, and lists of models. These keep every model, and parity and
//! counting still work.

use satsolve::formula::{Cnf, Lit, Var};
use satsolve::options::{Options, Preset};
use satsolve::solver::{Answer, Limits, Solver};

use crate::families::{self, Builder, Encoding};
use crate::{CONFLICTS, counter, options, seeds};

fn solver(options: Options, cnf: &Cnf) -> Solver {
    let mut solver = Solver::new(options);
    solver.set_limits(Limits::new(Some(CONFLICTS), None));
    solver.add_formula(cnf);
    solver
}

/// Whether `cnf`, which `solver` holds, has a model with `assumptions`. A model is checked.
fn decide(solver: &mut Solver, cnf: &Cnf, assumptions: &[Lit]) -> bool {
    match solver.solve_assuming(assumptions).unwrap() {
        Answer::Satisfiable(model) => {
            assert_eq!(model.first_falsified(cnf), None);
            assert!(assumptions.iter().all(|&lit| model.satisfies(lit)));
            true
        }
        Answer::Unsatisfiable => false,
        Answer::Unknown => panic!("not solved: {:?}", solver.stats().structure),
    }
}

/// The values of `projection` in up to `most` models, sorted.
fn list(solver: &mut Solver, cnf: &Cnf, projection: &[Var], most: usize) -> Vec<Vec<bool>> {
    let mut listed = Vec::new();
    for model in solver.models(projection, &[]).unwrap().take(most) {
        let model = model.unwrap();
        assert_eq!(model.first_falsified(cnf), None);
        listed.push(projection.iter().map(|&var| model.value(var)).collect());
    }
    listed.sort();
    listed
}

#[test]
fn answers_and_lists_agree_with_plain_clause_learning() {
    let (mut plain, mut eliminated) = (Options::default(), 0);
    plain.apply(Preset::Plain);
    for seed in 0..seeds(200) {
        let (mut cnf, mut rng) = (families::random(seed), fastrand::Rng::with_seed(seed));
        let mut solvers = [options(&[]), plain.clone()].map(|options| solver(options, &cnf));
        for _ in 0..4 {
            let count = rng.usize(..6);
            let vars = rng.choose_multiple(Var::first(cnf.variables()), count);
            let lits: Vec<Lit> = vars.iter().map(|var| var.lit(rng.bool())).collect();
            if rng.u8(..3) == 0 {
                let [ours, theirs] = solvers.each_mut().map(|it| list(it, &cnf, &vars, 64));
                assert_eq!(ours, theirs, "seed {seed}");
            } else {
                let [ours, theirs] = solvers.each_mut().map(|it| decide(it, &cnf, &lits));
                assert_eq!(ours, theirs, "seed {seed}");
            }
            if count > 2 {
                cnf.add_clause(&lits);
                solvers.iter_mut().for_each(|solver| solver.add_clause(&lits));
            }
        }
        let found = &solvers[0].stats().structure;
        assert_eq!(found.symmetries + found.settled_variables, 0, "seed {seed}");
        eliminated += found.gauss_clauses;
    }
    assert!(eliminated > 0);
}

#[test]
fn counting_and_parity_refute_under_an_assumption() {
    let cases = [
        (Builder::new(1).pigeons(16, 15, 1, Encoding::Direct).shuffled(), "counting_refutations"),
        (Builder::new(1).tseitin(80, true).shuffled(), "parity_refutations"),
    ];
    for (cnf, name) in cases {
        let mut solver = solver(options(&[]), &cnf);
        assert!(!decide(&mut solver, &cnf, &[Var::new(0).positive()]));
        assert_eq!(counter(solver.stats(), name), 1);
    }
}

#[test]
fn all_models_of_a_dense_system_are_listed() {
    let cnf = Builder::new(1).linear(70, 66, 35).shuffled();
    let projection: Vec<Var> = Var::first(cnf.variables()).step_by(40).collect();
    let mut listed = list(&mut solver(options(&[]), &cnf), &cnf, &projection, 100);
    assert_eq!(listed.len(), 16);
    listed.dedup();
    assert_eq!(listed.len(), 16);
}

#[test]
fn xors_that_come_between_calls_are_eliminated() {
    let system = Builder::new(1).linear(80, 55, 40).shuffled();
    // They may be over new variables, or over old ones alone.
    for last in [2, system.variables() as i32] {
        let mut cnf = Cnf::from_dimacs([[1, last]]);
        let mut solver = solver(options(&[]), &cnf);
        assert!(decide(&mut solver, &cnf, &[]));
        for clause in system.clauses() {
            cnf.add_clause(clause);
            solver.add_clause(clause);
        }
        // Too many for a random solution to have by chance.
        let assumptions: Vec<Lit> = Var::first(16).map(Var::positive).collect();
        assert!(decide(&mut solver, &cnf, &assumptions));
        assert!(solver.stats().structure.gauss_clauses > 0);
    }
}
