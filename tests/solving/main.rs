//! Solves many formulas under many options, and checks every answer.

mod calls;
mod campaign;
mod formulas;
mod judge;
mod long_calls;
mod propagators;
mod properties;
mod ranks;
mod safety;
mod small_calls;
mod surveys;
mod techniques;
mod threads;
