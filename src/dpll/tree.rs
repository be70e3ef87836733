//! The backtracking that all tree searches share. It can pause between any two nodes.

use super::lemmas::Lemmas;
use super::node::{Log, Node, NodeEnd};
use super::residual::Residual;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, Model};
use crate::proof::Proof;
use crate::stats::EngineStats;

/// The most literals kept in the formulas along the path. Deeper nodes start from the last
/// formula kept.
const SAVED_LITERALS: usize = 1 << 24;

/// What is done at each node.
pub(crate) trait Strategy {
    /// What a branching passes down to the nodes below it. It may steer heuristics only, since
    /// very deep nodes get that of an older branching.
    type Memo: Default;

    /// Visits a node that has clauses, all of at least two literals.
    fn visit(&mut self, node: &mut Node, memo: &Self::Memo, log: &mut Log) -> NodeEnd;

    /// Fills in the memo of the branching just chosen.
    fn remember(&self, node: &Node, memo: &mut Self::Memo);

    /// Appends `lit`, a side of the branching just chosen, and whatever it is known to imply.
    fn consequences(&self, _node: &Node, lit: Lit, out: &mut Vec<Lit>) {
        out.push(lit);
    }
}

/// How a tree search ends.
#[derive(Clone, Debug)]
pub(crate) enum TreeEnd {
    Satisfiable(Model),
    /// Unit propagation now implies the empty clause in the proof, or the negation of the cube.
    Unsatisfiable,
}

/// A branching on the current path.
struct Branch {
    /// The literal of the first side.
    lit: Lit,
    /// The length of the trail at the branching.
    assigned: usize,
    /// Where the literals of the second side start among the pending ones, until it is entered.
    second: Option<usize>,
}

pub(crate) struct Tree<S: Strategy> {
    strategy: S,
    node: Node,
    path: Vec<Branch>,
    /// The formula as given, and then at each branching of the path.
    saved: Vec<(Residual, S::Memo)>,
    saved_depth: usize,
    pending: Vec<Lit>,
    lemmas: Lemmas,
}

impl<S: Strategy> Tree<S> {
    /// A search on `cnf`, whose clauses are not empty and name no variable twice.
    pub(crate) fn new(cnf: Cnf, strategy: S) -> Tree<S> {
        Tree {
            strategy,
            saved: vec![(Residual::new(&cnf), S::Memo::default())],
            saved_depth: SAVED_LITERALS / (1 + cnf.literals().len() + 3 * cnf.variables()),
            node: Node::new(cnf),
            path: Vec::new(),
            pending: Vec::new(),
            lemmas: Lemmas::default(),
        }
    }

    /// Searches on until `budget` ends, the counters are at a limit or the answer is known.
    /// `proof` must hold the formula's clauses throughout.
    pub(crate) fn run(
        &mut self,
        budget: &mut Budget,
        proof: &mut Proof,
        stats: &mut EngineStats,
        is_at_limit: impl Fn(&EngineStats) -> bool,
    ) -> Option<TreeEnd> {
        while !budget.exhausted() && !is_at_limit(stats) {
            match self.visit(budget, proof, stats) {
                NodeEnd::Satisfied => {
                    let model: Model = self.node.trail.lits().iter().copied().collect();
                    debug_assert_eq!(model.first_falsified(&self.node.cnf), None);
                    return Some(TreeEnd::Satisfiable(model));
                }
                NodeEnd::Refuted => {
                    stats.tree_leaves += 1;
                    if !self.backtrack(proof) {
                        return Some(TreeEnd::Unsatisfiable);
                    }
                }
                NodeEnd::Revisit => {}
                NodeEnd::Branch(lit) => {
                    stats.tree_branches += 1;
                    self.branch(lit);
                }
            }
        }
        None
    }

    /// The paths to the leaves of the tree cut off at `depth`, in the order of search. Every
    /// assignment extends exactly one of these cubes.
    pub(crate) fn into_cubes(mut self, depth: usize, budget: &mut Budget) -> Cnf {
        let (proof, stats) = (&mut Proof::default(), &mut EngineStats::default());
        let mut cubes = Cnf::default();
        loop {
            let is_leaf = self.path.len() == depth || budget.exhausted();
            match if is_leaf { NodeEnd::Refuted } else { self.visit(budget, proof, stats) } {
                NodeEnd::Revisit => {}
                NodeEnd::Branch(lit) => self.branch(lit),
                NodeEnd::Satisfied | NodeEnd::Refuted => {
                    let sides = self.path.iter().map(|step| step.lit ^ step.second.is_none());
                    cubes.add_clause(&sides.collect::<Vec<Lit>>());
                    if !self.backtrack(proof) {
                        return cubes;
                    }
                }
            }
        }
    }

    /// Starts afresh, on the assignments that extend `cube`.
    pub(crate) fn enter_cube(&mut self, cube: impl Iterator<Item = Lit>, proof: &mut Proof) {
        while self.lemmas.retract(proof).is_some() {}
        self.path.clear();
        self.pending.clear();
        self.node.trail.truncate(0);
        for lit in cube {
            self.lemmas.decide(lit);
            self.node.trail.assign_if_free(lit);
        }
    }

    /// After [`TreeEnd::Unsatisfiable`]: puts the negation of the cube in the proof, for good.
    pub(crate) fn close_cube(&self, proof: &mut Proof) {
        proof.add(self.lemmas.path());
    }

    /// The share of the tree that is closed, taking the two sides of a branching as equal.
    pub(crate) fn closed_share(&self) -> f64 {
        let closed = |share, branch: &Branch| (share + f64::from(branch.second.is_none())) / 2.0;
        self.path.iter().rev().fold(0.0, closed)
    }

    /// Gives up, takes the lemmas out of the proof, and returns the formula.
    pub(crate) fn abandon(&mut self, proof: &mut Proof) -> &Cnf {
        while self.lemmas.retract(proof).is_some() {}
        &self.node.cnf
    }

    #[inline]
    fn visit(
        &mut self,
        budget: &mut Budget,
        proof: &mut Proof,
        stats: &mut EngineStats,
    ) -> NodeEnd {
        let (ancestor, memo) = &self.saved[self.path.len().min(self.saved_depth)];
        self.node.reduce(Some(ancestor), budget).unwrap_or_else(|| {
            let mut log = Log { lemmas: &mut self.lemmas, proof, stats, budget };
            self.strategy.visit(&mut self.node, memo, &mut log)
        })
    }

    fn branch(&mut self, lit: Lit) {
        debug_assert!(self.node.trail.is_free(lit.var()));
        let (assigned, second) = (self.node.trail.lits().len(), self.pending.len());
        self.path.push(Branch { lit, assigned, second: Some(second) });
        self.lemmas.decide(lit);
        self.strategy.consequences(&self.node, !lit, &mut self.pending);
        let first = self.pending.len();
        self.strategy.consequences(&self.node, lit, &mut self.pending);

        let depth = self.path.len();
        if depth <= self.saved_depth {
            if depth == self.saved.len() {
                self.saved.push(Default::default());
            }
            let (residual, memo) = &mut self.saved[depth];
            self.strategy.remember(&self.node, memo);
            std::mem::swap(&mut self.node.residual, residual);
        }
        self.enter(first);
    }

    /// Assigns the pending literals from `start` on. One that has a value got it from an
    /// autarky, and no longer matters.
    fn enter(&mut self, start: usize) {
        self.pending.drain(start..).for_each(|lit| self.node.trail.assign_if_free(lit));
    }

    /// Moves from a refuted node to the next open one, and says whether there is one.
    fn backtrack(&mut self, proof: &mut Proof) -> bool {
        while let Some(branch) = self.path.last_mut() {
            if let Some(start) = branch.second.take() {
                self.lemmas.refute(proof);
                self.node.trail.truncate(branch.assigned);
                self.enter(start);
                return true;
            }
            self.path.pop();
        }
        false
    }
}
