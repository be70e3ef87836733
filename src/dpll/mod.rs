//! DPLL: a tree search with unit propagation that learns nothing (Davis, Logemann and Loveland,
//! "A Machine Program for Theorem-Proving").
//!
//! One `Tree` does the backtracking and writes the proof. A `Strategy` does the rest at each
//! node: here the classic rules, and in `lookahead` the modern one.

mod counting;
mod horn;
mod hybrid;
mod implications;
mod lemmas;
mod node;
mod probing;
mod residual;
mod rules;
#[cfg(test)]
mod tests;
mod trail;
mod tree;

pub(crate) use node::{Log, Node, NodeEnd, ticks};
pub(crate) use residual::{Residual, with_constant};
pub(crate) use rules::Classic;
pub(crate) use tree::{Strategy, Tree, TreeEnd};
