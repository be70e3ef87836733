//! A SAT solver that backs every answer with a model or a proof.
//!
//! A [`Solver`] takes clauses of [`Lit`]s and answers any number of questions about them: under
//! assumptions, after more clauses, or for all models. It prints nothing, and errors come back
//! as values. The exception is an allocation that the system refuses, which aborts the process as it
//! does anywhere in Rust. After a panic in a writer or callback of yours, the solver refuses every
//! call with [`SolveError::Poisoned`].
//!
//! ```
//! use satsolve::{Answer, Lit, Options, Solver};
//!
//! let mut options = Options::default();
//! options.set("seed", "7")?;
//! let mut solver = Solver::new(options);
//! let lit = |number| Lit::from_dimacs(number).unwrap();
//! for clause in [[1, 2], [-1, 2], [-2, -1]] {
//!     solver.add_clause(&clause.map(lit));
//! }
//! let Answer::Satisfiable(model) = solver.solve()? else { panic!("it has a model") };
//! assert!(model.satisfies(lit(-1)) && model.satisfies(lit(2)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`job::Job`] does to a whole formula what the command line does: it solves with threads, writes
//! and checks proofs, finds cores, and simplifies.
//!
//! | Feature | Gives | By default |
//! |---|---|---|
//! | `cli` | the `satsolve` command | on |
//! | `compression` | compressed files; needs a C compiler | on |
//! | `rustsat` | the module `rustsat`, a solver with the traits of RustSAT | off |
//!
//! Only the items shown in this documentation are the library's interface. The hidden
//! modules are public so that the binary, the tests and the benchmarks can reach them, and
//! may change in any release.

mod algebra;
#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod check;
mod circuit;
#[doc(hidden)]
pub mod compression;
#[doc(hidden)]
pub mod dpll;
#[doc(hidden)]
pub mod formula;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod input;
mod ipasir;
pub mod job;
mod kernel;
#[doc(hidden)]
pub mod local;
#[doc(hidden)]
pub mod lookahead;
#[doc(hidden)]
pub mod options;
#[doc(hidden)]
pub mod parallel;
#[doc(hidden)]
pub mod platform;
#[doc(hidden)]
pub mod proof;
#[cfg(feature = "python")]
mod python;
#[cfg(feature = "rustsat")]
pub mod rustsat;
mod scope;
mod search;
mod simplify;
#[doc(hidden)]
pub mod solver;
#[doc(hidden)]
pub mod stats;
#[doc(hidden)]
pub mod structure;
mod sums;

#[doc(inline)]
pub use budget::Stop;
#[doc(inline)]
pub use formula::{Lit, Model, Var};
#[doc(inline)]
pub use options::{OptionError, Options, Preset};
#[doc(inline)]
pub use solver::{
    Answer, Limits, Models, ProofFormat, Propagation, Propagator, Requests, Samples, SolveError,
    Solver,
};
