//! A SAT solver that backs every answer with a model or a proof.
//!
//! Only the items shown in this documentation are the library's interface. The hidden
//! modules are public so that the binary, the tests and the benchmarks can reach them, and
//! may change in any release.

#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod dpll;
#[doc(hidden)]
pub mod formula;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod input;
mod kernel;
#[doc(hidden)]
pub mod local;
#[doc(hidden)]
pub mod lookahead;
#[doc(hidden)]
pub mod options;
#[doc(hidden)]
pub mod platform;
#[doc(hidden)]
pub mod proof;
mod search;
mod simplify;
#[doc(hidden)]
pub mod solver;
#[doc(hidden)]
pub mod stats;
#[doc(hidden)]
pub mod structure;
