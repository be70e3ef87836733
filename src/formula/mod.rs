//! The vocabulary that every other module shares: variables, literals, formulas and models.

mod cnf;
mod lit;
mod map;
mod model;

pub use cnf::Cnf;
pub use lit::{Lit, Var};
pub use map::{ExtensionMap, Misfit};
pub use model::Model;
