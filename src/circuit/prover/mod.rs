//! A clause-learning solver for the question whether two nodes of a circuit can differ (Zhang, Jiang,
//! Amarú, Mishchenko and Brayton, "Deep Integration of Circuit Simulator and SAT Solver").
//!
//! A question should cost what it touches, not what the circuit holds. So a node sleeps until a gate
//! that reads it is opened, and both literals of a sleeping node count as true, which keeps
//! propagation away from it. Decisions serve only to justify gates that have a value, that is, to
//! satisfy their clauses. Once all are justified, any values of the other inputs complete a
//! counterexample.
//!
//! Waking a node may break the invariant of watched literals. Nothing rests on it: justifying a gate
//! reads all its clauses, and finds the conflicts that propagation missed.

mod justify;
mod learn;
mod store;

use rustc_hash::FxHashSet;

use super::log::Log;
use super::merges::Merges;
use super::netlist::{Netlist, TRUE};
use crate::budget::{Budget, Deadline};
use crate::formula::{Lit, LitMap, Var, VarMap};
use justify::{Frontier, Justification};
use store::{ClauseRef, Store, Watch};

/// The gates below the two nodes that are opened before search.
const FIRST_OPENED: usize = 8;
/// A question is also given up after this many ticks for each conflict that it was allowed.
const TICKS_A_CONFLICT: u64 = 1000;
const RESTART_INTERVAL: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    False,
    Free,
    True,
    Asleep,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    level: u32,
    reason: Option<ClauseRef>,
    /// Its share in the conflicts of this question.
    score: f32,
    /// Whether its fanins are awake.
    is_open: bool,
    is_seen: bool,
    is_in_frontier: bool,
}

/// The answer to a question.
pub(super) enum Comparison {
    /// The proof has the two implications.
    Equal,
    /// They differ wherever these inputs are true.
    Different(Vec<Lit>),
    Undecided,
}

/// The solver. It keeps its lemmas from one question to the next.
pub(super) struct Prover<'a> {
    netlist: &'a Netlist,
    pub(super) merges: Merges,
    pub(super) log: Log<'a>,
    pub(super) budget: &'a mut Budget,
    pub(super) conflicts: u64,
    /// Gates that count as inputs. Two nodes that differ then need not do so in the circuit.
    pub(super) loose: Option<FxHashSet<Var>>,
    store: Store,
    values: LitMap<Value>,
    nodes: VarMap<Node>,
    /// The literals assigned above the root, and where each level begins among them.
    trail: Vec<Lit>,
    levels: Vec<usize>,
    propagated: usize,
    awake: Vec<Var>,
    frontier: Frontier,

    increment: f32,
    seen: Vec<Var>,
    lemma: Vec<Lit>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(netlist: &'a Netlist, log: Log<'a>, budget: &'a mut Budget) -> Prover<'a> {
        let mut values = LitMap::new(netlist.len(), Value::Asleep);
        (values[TRUE], values[!TRUE]) = (Value::True, Value::False);
        Prover {
            merges: Merges::new(netlist),
            conflicts: 0,
            loose: None,
            store: Store::new(netlist.len()),
            nodes: VarMap::new(netlist.len(), Node::default()),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            awake: Vec::new(),

            frontier: Frontier::default(),
            increment: 1.0,
            seen: Vec::new(),
            lemma: Vec::new(),
            netlist,
            log,
            budget,
            values,
        }
    }

    /// Compares the unmerged `node` with an `earlier` literal, in at most `conflicts` conflicts. Any node
    /// found constant on the way is merged at once, and that may be this one.
    pub(super) fn compare(&mut self, node: Var, earlier: Lit, conflicts: u64) -> Comparison {
        let limit = Deadline {
            conflicts: self.conflicts.saturating_add(conflicts),
            ticks: self.budget.spent().saturating_add(conflicts.saturating_mul(TICKS_A_CONFLICT)),
        };

        self.collect_if_due();
        [node, earlier.var()].into_iter().for_each(|node| self.wake(node));
        self.open_latest();
        let comparison = match self.refute([node.positive(), !earlier], limit) {
            Comparison::Equal => self.refute([node.negative(), earlier], limit),
            other => other,
        };

        self.frontier.clear();
        self.increment = 1.0;
        for node in self.awake.drain(..) {
            self.nodes[node] = Node::default();
            if self.values[node.positive()] == Value::Free {
                node.lits().into_iter().for_each(|lit| self.values[lit] = Value::Asleep);
            }
        }
        comparison
    }

    /// Merges two nodes that were found equal, unless they were found constant.
    pub(super) fn merge(&mut self, gate: Var, earlier: Lit) {
        if self.merges.is_merged(gate) {
            return;
        }
        if earlier.var() == TRUE.var() {
            // The lemmas that imply this will be forgotten.
            self.log.add(&[gate.lit(earlier == TRUE)]);
        } else {
            self.log.add(&[gate.negative(), earlier]);
            self.log.add(&[gate.positive(), !earlier]);
        }
        self.merges.merge(gate.positive(), earlier);
    }

    /// Deletes from the proof all but the merges, and returns those.
    pub(super) fn finish(mut self) -> Merges {
        self.forget_all();
        self.merges
    }

    /// Learns that the `assumptions` do not both hold, if that is so. Ends at the root.
    fn refute(&mut self, assumptions: [Lit; 2], limit: Deadline) -> Comparison {
        let comparison = self.search(assumptions, limit);
        self.backtrack(0);
        if matches!(comparison, Comparison::Equal)
            && assumptions.iter().all(|&lit| self.values[lit] != Value::False)
        {
            self.lemma.clear();
            let open = assumptions.into_iter().filter(|&lit| self.values[lit] == Value::Free);
            self.lemma.extend(open.map(|lit| !lit));
            self.log.advise(&self.awake);
            self.add_lemma(0);
        }
        comparison
    }

    fn search(&mut self, assumptions: [Lit; 2], limit: Deadline) -> Comparison {
        let mut restart_at = self.conflicts + RESTART_INTERVAL;
        loop {
            let step = match self.propagate().or_else(|| self.extend_frontier()) {
                Some(conflict) => Justification::Conflict(conflict),
                None => {
                    match assumptions.into_iter().find(|&lit| self.values[lit] != Value::True) {
                        Some(lit) if self.values[lit] == Value::False => return Comparison::Equal,
                        Some(lit) => Justification::Decide(lit),
                        None => self.next_step(),
                    }
                }
            };
            match step {
                Justification::Decide(lit) => {
                    self.levels.push(self.trail.len());
                    self.assign(lit, None);
                }
                Justification::Conflict(conflict) => {
                    self.learn(conflict);
                    if limit.is_met(self.conflicts, self.budget.spent()) || self.budget.exhausted()
                    {
                        return Comparison::Undecided;
                    }

                    if self.conflicts >= restart_at {
                        restart_at = self.conflicts + RESTART_INTERVAL;
                        self.backtrack(0);
                        self.collect_if_due();
                    }
                }
                Justification::Justified => {
                    let inputs = self.trail.iter().filter(|lit| !self.netlist.is_gate(lit.var()));
                    return Comparison::Different(inputs.copied().collect());
                }
            }
        }
    }

    fn wake(&mut self, node: Var) {
        if self.values[node.positive()] == Value::Asleep {
            node.lits().into_iter().for_each(|lit| self.values[lit] = Value::Free);
            self.awake.push(node);
            self.budget.spend(1);
            if self.netlist.is_gate(node) {
                self.attach(node);
            }
        }
    }

    /// Wakes the nodes that the clauses of `node` mention.
    fn open(&mut self, node: Var) {
        if !std::mem::replace(&mut self.nodes[node].is_open, true) && !self.is_loose(node) {
            for &fanin in self.netlist.fanins(node) {
                self.wake(self.merges.find(fanin).var());
            }
        }
    }

    /// Opens a few gates, each time the latest that is awake, so that values can propagate upwards too.
    fn open_latest(&mut self) {
        for _ in 0..FIRST_OPENED {
            let closed = self.awake.iter().copied().filter(|&node| !self.nodes[node].is_open);
            let Some(node) = closed.max() else { return };
            self.open(node);
        }
    }

    #[inline]
    fn is_loose(&self, node: Var) -> bool {
        self.loose.as_ref().is_some_and(|loose| loose.contains(&node))
    }

    fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Option<ClauseRef>) {
        debug_assert!(self.values[lit] == Value::Free && self.level() > 0);
        (self.values[lit], self.values[!lit]) = (Value::True, Value::False);
        (self.nodes[lit.var()].level, self.nodes[lit.var()].reason) = (self.level(), reason);
        self.trail.push(lit);
    }

    /// Makes `lit`, which the proof has as a unit, true for good. Its consequences are left to be found.
    pub(super) fn fix(&mut self, lit: Lit) {
        debug_assert_eq!(self.level(), 0);
        (self.values[lit], self.values[!lit]) = (Value::True, Value::False);
        self.nodes[lit.var()].level = 0;
        self.merges.merge(lit, TRUE);
    }

    fn backtrack(&mut self, level: u32) {
        let Some(&len) = self.levels.get(level as usize) else { return };
        for lit in self.trail.drain(len..) {
            (self.values[lit], self.values[!lit]) = (Value::Free, Value::Free);
        }
        self.levels.truncate(level as usize);
        self.propagated = self.propagated.min(len);
        self.reopen_frontier();
    }

    fn propagate(&mut self) -> Option<ClauseRef> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.open(lit.var());
            let mut watches = std::mem::take(&mut self.store.watches[!lit]);
            self.budget.spend(1 + watches.len() as u64 / 8);
            let conflict = self.visit(!lit, &mut watches);
            self.store.watches[!lit] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Visits the `watches` of a literal that has become false.
    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<ClauseRef> {
        let mut at = 0;
        while let Some(&Watch { blocker, clause }) = watches.get(at) {
            at += 1;
            if self.values[blocker] >= Value::True {
                continue;
            }
            self.budget.spend(1);
            let lits = self.store.lits_mut(clause);
            let other = Lit::from_code(lits[0].code() ^ lits[1].code() ^ falsified.code());
            if self.values[other] >= Value::True {
                watches[at - 1].blocker = other;
            } else if let Some(new) =
                (2..lits.len()).find(|&i| self.values[lits[i]] != Value::False)
            {
                let watched = lits[new];
                (lits[0], lits[1], lits[new]) = (other, watched, falsified);
                self.store.watches[watched].push(Watch { blocker: other, clause });
                at -= 1;
                watches.swap_remove(at);
            } else if self.values[other] == Value::False {
                return Some(clause);
            } else {
                self.assign(other, Some(clause));
            }
        }
        None
    }
}
