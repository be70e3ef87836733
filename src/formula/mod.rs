//! The vocabulary that every other module shares: variables, literals, formulas and models.

mod cnf;
mod lit;
mod map;
mod model;

pub use cnf::Cnf;
pub(crate) use lit::clause_hash;
pub use lit::{Image, Lit, Var};
pub use map::{ExtensionMap, Misfit};
pub use model::Model;
