//! Solves many formulas under many options, and checks every answer.

mod campaign;
mod formulas;
mod judge;
mod properties;
