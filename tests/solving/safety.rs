//! No safe program gets a wrong answer, however it misuses the solver.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use satsolve::{Answer, Lit, Options, Preset, ProofFormat, SolveError, Solver, generate};

#[test]
fn a_leaked_list_of_models_leaves_no_assumption_behind() {
    let [a, b] = [1, 2].map(|number| Lit::from_dimacs(number).unwrap());
    for later_clause in [false, true] {
        let mut solver = Solver::default();
        solver.add_clause(&[a, b]);
        let mut models = solver.models(&[a.var(), b.var()], &[!a]).unwrap();
        assert!(models.next().unwrap().unwrap().satisfies(b));
        std::mem::forget(models);
        if later_clause {
            solver.add_clause(&[!b]);
        }
        assert!(matches!(solver.solve_assuming(&[a, !b]).unwrap(), Answer::Satisfiable(_)));
    }
}

struct Panics;

impl Write for Panics {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        panic!("the writer fails")
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn after_a_panic_every_call_is_refused() {
    let mut options = Options::default();
    options.apply(Preset::Plain);
    let mut solver = Solver::with_proof(options, ProofFormat::TextDrat, Panics);
    solver.add_formula(&generate::pigeonhole(8).unwrap());
    assert!(catch_unwind(AssertUnwindSafe(|| solver.solve())).is_err());
    solver.add_formula(&generate::pigeonhole(2).unwrap());
    assert!(matches!(solver.solve(), Err(SolveError::Poisoned)));
    assert!(matches!(solver.solve_last(), Err(SolveError::Poisoned)));
    assert!(matches!(solver.models(&[], &[]), Err(SolveError::Poisoned)));
    assert!(solver.finish_proof().is_err());
}
