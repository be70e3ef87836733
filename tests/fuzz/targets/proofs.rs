//! Any bytes as a certificate. None may cause a panic, refute a satisfiable formula or satisfiable
//! assumptions, or pass as a model of an unsatisfiable formula.

#![no_main]

use satsolve::check::{self, Format, Mode, Monitor, ProofReader, Strictness};
use satsolve::formula::{Cnf, Lit};

/// Unsatisfiable, but not by unit propagation, and satisfiable without the last clause.
const CLAUSES: [&[i32]; 6] =
    [&[1, 2, 3], &[1, 2, -3], &[-1, 2], &[1, -2], &[-1, -2, 4], &[-1, -2, -4]];

/// Whether `bytes` are accepted as a model (`true`) or as a refutation (`false`), if at all.
fn accepted(cnf: &Cnf, assumed: &[Lit], bytes: &[u8], mode: Mode) -> Option<bool> {
    let (formula, mut monitor) = (cnf.clone().into(), Monitor::default());
    let verdict = ProofReader::detect(bytes, cnf.len()).and_then(|reader| {
        check::check_assuming(&formula, assumed, false, reader, mode, &mut monitor)
    });
    let verdict = verdict.inspect_err(|error| {
        let message = error.to_string();
        assert!(!message.contains(char::is_control), "{message:?}");
    });
    verdict.ok().map(|it| it.format == Format::SolverOutput || it.summary.models > 0)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (satisfiable, unsatisfiable) = (Cnf::from_dimacs(&CLAUSES[..5]), Cnf::from_dimacs(CLAUSES));
    // Either value of variable 3 has a model.
    let assumed = [Lit::from_dimacs(3).unwrap()];
    let forward = [Strictness::Lenient, Strictness::Strict].map(Mode::Forward);
    for mode in [Mode::Backward, Mode::Elaborate].into_iter().chain(forward) {
        for assumed in [&[][..], &assumed] {
            assert_ne!(accepted(&satisfiable, assumed, bytes, mode), Some(false));
        }
        assert_ne!(accepted(&unsatisfiable, &[], bytes, mode), Some(true));
    }
});
