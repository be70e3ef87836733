//! The vocabulary that every other module shares: variables, literals, formulas and models, and
//! the containers that are keyed by them.

mod classes;
mod cnf;
pub(crate) mod encode;
mod fingerprint;
mod linear;
mod lists;
mod lit;
mod map;
mod maps;
mod model;
mod packed;

pub(crate) use classes::Classes;
pub use cnf::Cnf;
pub(crate) use fingerprint::{fingerprint, fingerprint_of_variables, group_by_variables};
pub(crate) use linear::Linear;
pub(crate) use lists::Lists;
pub(crate) use lit::clause_hash;
pub use lit::{Image, Lit, Var};
pub use map::{ExtensionMap, Misfit};
pub(crate) use maps::{LitMap, VarMap, declare_map};
pub use model::Model;
pub(crate) use packed::Packed;
