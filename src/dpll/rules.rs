//! The classic solvers, as rules of one DPLL with units and pure literals.
//!
//! Six are from section 5 of Buro and Kleine Büning, "Report on a SAT Competition". The greedy,
//! random and hybrid rules are from Jain, Madhyastha and Prince, "An Analysis and Comparison of
//! Satisfiability Solving Techniques".

use fastrand::Rng;

use super::counting::{self, Counts};
use super::implications::Implications;
use super::node::{Log, Node, NodeEnd};
use super::probing::Polarities;
use super::tree::Strategy;
use super::{horn, hybrid};
use crate::formula::{Cnf, Lit, Var};
use crate::local::WalkSatSettings;
use crate::options::{Branch, Engine, EngineOptions};

enum Rule {
    Bohm,
    Stamm,
    Eisele,
    Dorre,
    /// With the negative clause that is being split.
    Pretolani(Vec<Lit>),
    Purdom(Polarities),
    Greedy,
    Random,
    Hybrid(WalkSatSettings),
}

/// The strategy of `--engine=dpll` and `--engine=hybrid`.
pub(crate) struct Classic {
    rule: Rule,
    rng: Rng,
}

impl Classic {
    pub(crate) fn new(cnf: &Cnf, options: &EngineOptions, seed: u64) -> Classic {
        let rule = match options.branch {
            _ if options.engine == Engine::Hybrid => Rule::Hybrid(WalkSatSettings {
                noise: options.hybrid_noise,
                flips: options.hybrid_flips,
                retries: 0,
            }),
            Branch::Bohm => Rule::Bohm,
            Branch::Stamm => Rule::Stamm,
            Branch::Eisele => Rule::Eisele,
            Branch::Dorre => Rule::Dorre,
            Branch::Pretolani => Rule::Pretolani(Vec::new()),
            Branch::Purdom => Rule::Purdom(Polarities::new(cnf)),
            Branch::Greedy => Rule::Greedy,
            Branch::Random => Rule::Random,
        };
        Classic { rule, rng: Rng::with_seed(seed) }
    }
}

impl Strategy for Classic {
    /// For Dörre the binary clauses at the branching, sorted; for Pretolani the clause split.
    type Memo = Vec<Lit>;

    fn visit(&mut self, node: &mut Node, memo: &Vec<Lit>, log: &mut Log) -> NodeEnd {
        let counts = Counts::new(&node.residual, node.cnf.variables());
        if assign_pure_literals(node, &counts, log) {
            return NodeEnd::Revisit;
        }
        let free = node.residual.free();
        match &mut self.rule {
            Rule::Bohm => NodeEnd::Branch(counting::bohm(&node.residual, &counts)),
            Rule::Stamm => stamm(node, log),
            Rule::Eisele => NodeEnd::Branch(counting::eisele(free, &counts)),
            Rule::Dorre => match forward_check(node, memo, &counts, log) {
                Some(failed) => force(!failed, node, log),
                None => NodeEnd::Branch(counting::eisele(free, &counts)),
            },
            Rule::Pretolani(split) => horn::visit(node, memo, split, &counts, log),
            Rule::Purdom(polarities) => polarities.visit(node, log),
            Rule::Greedy => NodeEnd::Branch(counting::greedy(free, &counts)),
            Rule::Random => NodeEnd::Branch(
                free[self.rng.u32(..free.len() as u32) as usize].lit(self.rng.bool()),
            ),
            Rule::Hybrid(settings) => hybrid::visit(node, *settings, &mut self.rng, log),
        }
    }

    fn remember(&self, node: &Node, memo: &mut Vec<Lit>) {
        match &self.rule {
            Rule::Dorre => {
                node.residual.of_length(2).clone_into(memo);
                memo.as_chunks_mut::<2>().0.sort_unstable();
            }
            Rule::Pretolani(split) => memo.clone_from(split),
            _ => {}
        }
    }
}

/// Says whether there were any. A variable that no longer occurs counts as pure.
fn assign_pure_literals(node: &mut Node, counts: &Counts, log: &mut Log) -> bool {
    let assigned = node.trail.lits().len();
    for lit in node.residual.free_lits() {
        if counts.all(!lit) == 0 {
            node.trail.assign_if_free(lit);
        }
    }
    let pure = node.trail.lits().len() - assigned;
    log.stats.autarky_literals += pure as u64;
    pure > 0
}

/// Assigns `lit`, whose negation unit propagation refutes.
pub(super) fn force(lit: Lit, node: &mut Node, log: &mut Log) -> NodeEnd {
    log.stats.failed_lookaheads += 1;
    log.lemmas.add(&[lit], log.proof);
    node.trail.assign_if_free(lit);
    NodeEnd::Revisit
}

/// Böhm's rule after reasoning on the binary clauses: a literal with a path to its negation is
/// false, and the literals of a strongly connected component count as one.
fn stamm(node: &mut Node, log: &mut Log) -> NodeEnd {
    let mut graph = Implications::new(node, 2);
    let failed = node
        .residual
        .free_lits()
        .take_while(|_| !log.budget.is_halted())
        .find(|&lit| graph.rejects(lit));
    if let Some(failed) = failed {
        return force(!failed, node, log);
    }
    if log.budget.is_halted() {
        return NodeEnd::Revisit;
    }
    let merged = graph.identify_equivalent_literals(&node.residual);
    let residual = merged.as_ref().unwrap_or(&node.residual);
    match residual.of_length(1) {
        &[unit, ..] => force(unit, node, log),
        // Nothing but equivalences is left, so any value will do.
        _ if residual.literal_count() == 0 => NodeEnd::Branch(node.residual.free()[0].positive()),
        _ => {
            NodeEnd::Branch(counting::bohm(residual, &Counts::new(residual, node.cnf.variables())))
        }
    }
}

/// A literal that the binary clauses refute. Dörre tries only the variables of clauses that
/// have become binary since the last branching, and only if they have both signs in binary
/// clauses.
fn forward_check(node: &Node, old: &[Lit], counts: &Counts, log: &Log) -> Option<Lit> {
    let mut graph = Implications::new(node, 2);
    let binaries = node.residual.of_length(2).as_chunks::<2>().0;
    let new =
        binaries.iter().filter(|clause| old.as_chunks::<2>().0.binary_search(clause).is_err());
    let mut variables: Vec<Var> = new.flatten().map(|lit| lit.var()).collect();
    variables.retain(|var| var.lits().iter().all(|&lit| counts.binary(lit) > 0));
    variables.sort_unstable();
    variables.dedup();
    let lits = variables.into_iter().flat_map(Var::lits);
    lits.take_while(|_| !log.budget.is_halted()).find(|&lit| graph.rejects(lit))
}
