//! Reasoning on the circuit that a formula encodes, as equivalence checkers do it (Mishchenko,
//! Chatterjee, Brayton and Eén, "Improvements to Combinational Equivalence Checking").
//!
//! Clause learning rediscovers with many conflicts what a circuit tool sees at once: that two gates
//! compute the same function. So `gates` finds the clauses that define a variable, `orient` gives
//! them a direction and an order, and `sweep` merges equal gates from the inputs upwards. Where the
//! inputs are few, `exhaust` simply tries them all.
//!
//! A node of the circuit is a variable of the formula, and its gate is some of the formula's
//! clauses. So every lemma follows by unit propagation, and any proof format can take it.

mod account;
mod candidates;
mod definition;
mod exhaust;
mod gates;
mod halves;
mod judge;
mod log;
mod merges;
mod netlist;
mod orient;
mod patterns;
mod prover;
mod simulate;
mod sweep;
mod twins;

pub(crate) use definition::projection;
pub(crate) use exhaust::{Exhaustion, Simulated};
pub(crate) use judge::Judge;
pub(crate) use merges::{Fact, Merges};
pub(crate) use netlist::Netlist;
pub(crate) use simulate::evaluate_all;
pub(crate) use sweep::{Swept, sweep};
