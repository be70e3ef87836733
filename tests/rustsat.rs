//! RustSAT's encodings and traits on our solver.

use rustsat::clause;
use rustsat::encodings::card::{BoundUpper, Totalizer};
use rustsat::encodings::pb::{BoundUpper as _, GeneralizedTotalizer};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{
    GetInternalStats, Interrupt, InterruptSolver, LimitConflicts, LimitDecisions,
    LimitPropagations, PhaseLit, Propagate, Solve, SolveIncremental, SolveStats, SolverResult,
    SolverState, StateError,
};
use rustsat::types::{Clause, Lit, TernaryVal, Var};
use satsolve::rustsat::Solver;

fn lit(number: i32) -> Lit {
    Lit::from_ipasir(number).unwrap()
}

/// The vertex covers of a cycle of nine, of which the smallest has five vertices.
fn covers() -> (Solver, Vec<Lit>, BasicVarManager) {
    let (mut solver, mut variables) = (Solver::default(), BasicVarManager::default());
    let vertices: Vec<Lit> = (0..9).map(|_| variables.new_lit()).collect();
    solver.extend((0..9).map(|index| clause![vertices[index], vertices[(index + 1) % 9]]));
    (solver, vertices, variables)
}

/// Without counting, which would need no search for them.
fn pigeons(holes: usize) -> Solver {
    let mut options = satsolve::Options::default();
    options.set("structure", "false").unwrap();
    let mut solver = Solver::from(satsolve::Solver::new(options));
    for clause in satsolve::generate::pigeonhole(holes as _).unwrap().clauses() {
        solver
            .add_clause(clause.iter().map(|own| lit(own.to_dimacs())).collect::<Clause>())
            .unwrap();
    }
    solver
}

#[test]
fn a_totalizer_finds_the_smallest_cover() {
    let (mut solver, vertices, mut variables) = covers();
    let mut count = Totalizer::from(vertices.clone());
    count.encode_ub(0..9, &mut solver, &mut variables).unwrap();
    for most in 0..5 {
        let bound = count.enforce_ub(most).unwrap();
        assert_eq!(solver.solve_assumps(&bound).unwrap(), SolverResult::Unsat);
        assert_eq!(solver.core().unwrap(), [!bound[0]]);
    }
    assert_eq!(solver.solve_assumps(&count.enforce_ub(5).unwrap()).unwrap(), SolverResult::Sat);
    let model = solver.full_solution().unwrap();
    assert_eq!(
        vertices.iter().filter(|&&vertex| model.lit_value(vertex) == TernaryVal::True).count(),
        5
    );
    assert_eq!((solver.n_sat_solves(), solver.n_unsat_solves()), (1, 5));
    assert_eq!(solver.max_var(), variables.max_var());
}

#[test]
fn a_weighted_encoding_finds_the_lightest_cover() {
    let (mut solver, vertices, mut variables) = covers();
    let mut weight: GeneralizedTotalizer = vertices.into_iter().zip(1..).collect();
    weight.encode_ub(0..30, &mut solver, &mut variables).unwrap();
    let fits = |&most: &usize| {
        solver.solve_assumps(&weight.enforce_ub(most).unwrap()).unwrap() == SolverResult::Sat
    };
    assert_eq!((0..30).find(fits), Some(1 + 2 + 4 + 6 + 8));
}

#[test]
fn limits_and_interrupts_end_a_call_and_not_the_solver() {
    type Limit = fn(&mut Solver, Option<u32>) -> anyhow::Result<()>;
    for limit in
        [Solver::limit_conflicts as Limit, Solver::limit_decisions, Solver::limit_propagations]
    {
        let mut solver = pigeons(6);
        limit(&mut solver, Some(5)).unwrap();
        assert_eq!(solver.solve_assumps(&[lit(1)]).unwrap(), SolverResult::Interrupted);
        limit(&mut solver, None).unwrap();
        assert_eq!(solver.solve_assumps(&[lit(1)]).unwrap(), SolverResult::Unsat);
        assert!(solver.conflicts().min(solver.decisions()).min(solver.propagations()) > 5);
    }
    let mut solver = pigeons(20);
    let interrupter = solver.interrupter();
    let other = std::thread::spawn(move || interrupter.interrupt());
    assert_eq!(solver.solve_assumps(&[lit(1)]).unwrap(), SolverResult::Interrupted);
    other.join().unwrap();
    assert_eq!(solver.solve_assumps(&[lit(1), lit(-1)]).unwrap(), SolverResult::Unsat);
    assert_eq!(solver.n_terminated(), 1);
}

#[test]
fn phases_steer_and_propagation_lists() {
    let (mut solver, vertices, _) = covers();
    let found = solver.propagate(&[!vertices[1]], false).unwrap();
    assert!(!found.conflict && found.propagated == [!vertices[1], vertices[0], vertices[2]]);
    assert!(solver.propagate(&[!vertices[1], !vertices[2]], false).unwrap().conflict);
    let wanted: Vec<Lit> = (0..9)
        .map(|index| if index % 3 == 0 { !vertices[index] } else { vertices[index] })
        .collect();
    wanted.iter().for_each(|&phase| solver.phase_lit(phase).unwrap());
    assert_eq!(solver.solve().unwrap(), SolverResult::Sat);
    assert!(wanted.iter().all(|&phase| solver.lit_val(phase).unwrap() == TernaryVal::True));
}

#[test]
fn misuse_is_an_error_and_adds_nothing() {
    let mut solver = Solver::default();
    assert!(solver.add_binary(lit(1), Var::new(1 << 28).pos_lit()).is_err());
    assert_eq!((solver.n_clauses(), solver.max_var()), (0, None));
    let state = |error: anyhow::Error| error.downcast::<StateError>().unwrap().actual_state;
    assert_eq!(state(solver.lit_val(lit(1)).unwrap_err()), SolverState::Input);
    assert_eq!(solver.solve_assumps(&[lit(-1)]).unwrap(), SolverResult::Sat);
    assert_eq!(state(solver.core().unwrap_err()), SolverState::Sat);
    solver.add_unit(lit(1)).unwrap();
    assert_eq!(state(solver.lit_val(lit(1)).unwrap_err()), SolverState::Input);
}
