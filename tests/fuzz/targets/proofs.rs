//! Any bytes as a certificate. None may cause a panic, refute a satisfiable formula or pass as
//! a model of an unsatisfiable one.

#![no_main]

use satsolve::check::{self, Format, Mode, Monitor, ProofReader, Strictness};
use satsolve::formula::Cnf;

/// Unsatisfiable, but not by unit propagation, and satisfiable without the last clause.
const CLAUSES: [&[i32]; 6] =
    [&[1, 2, 3], &[1, 2, -3], &[-1, 2], &[1, -2], &[-1, -2, 4], &[-1, -2, -4]];

/// The format under which `bytes` are accepted, if they are.
fn accepted(cnf: &Cnf, bytes: &[u8], mode: Mode) -> Option<Format> {
    let verdict = ProofReader::detect(bytes, cnf.len())
        .and_then(|reader| check::check(cnf, reader, mode, &mut Monitor::default()));
    let verdict = verdict.inspect_err(|error| {
        let message = error.to_string();
        assert!(!message.contains(char::is_control), "{message:?}");
    });
    verdict.ok().map(|verified| verified.format)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (satisfiable, unsatisfiable) = (Cnf::from_dimacs(&CLAUSES[..5]), Cnf::from_dimacs(CLAUSES));
    let forward = [Strictness::Lenient, Strictness::Strict].map(Mode::Forward);
    for mode in [Mode::Backward, Mode::Elaborate].into_iter().chain(forward) {
        assert!(matches!(accepted(&satisfiable, bytes, mode), None | Some(Format::SolverOutput)));
        assert!(!matches!(accepted(&unsatisfiable, bytes, mode), Some(Format::SolverOutput)));
    }
});
