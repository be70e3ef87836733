//! Solving near the limit on memory. That limit is the whole process's, so this test has a process to itself.

use satsolve::platform::usage;
use satsolve::{Answer, Solver, generate};

#[test]
fn without_room_the_solver_makes_no_copies_and_forgets_more_but_still_answers() {
    let counts = [None, Some(0)].map(|limit| {
        usage::set_memory_limit(limit);
        let mut solver = Solver::default();
        solver.add_formula(&generate::multiplier_miter(5).unwrap());
        assert!(matches!(solver.solve_last(), Ok(Answer::Unsatisfiable)));
        let stats = solver.stats();
        [
            stats.circuit.circuit_gates,
            stats.simplify.copies_refused,
            stats.search.thrifty_reductions,
        ]
        .map(|count| count > 0)
    });
    assert_eq!(counts, [[true, false, false], [false, true, true]]);
}
