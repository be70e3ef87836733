//! Finds gates of which a formula has only one direction (Plaisted and Greenbaum, "A
//! Structure-Preserving Clause Form Translation").
//!
//! Once all other variables in the clauses of a literal have values, nothing is lost by making it true
//! just where one of those clauses needs it: its negation can only help the rest. Its variable is then
//! no input that simulation has to try both ways. Unit propagation makes such a literal true wherever
//! simulation does, and no other clause has it, so a refutation by cases needs no further step.

use crate::formula::{Cnf, Lit, LitMap, Var, VarMap};

/// So many gates may be taken for inputs at first.
const WRONG_GUESSES: usize = 32;

/// A literal that is true only where it has to be.
pub(super) struct Half {
    pub(super) lit: Lit,
    /// All its clauses, each with it first.
    pub(super) clauses: Cnf,
}

/// Constraints, split into half gates and the rest.
#[derive(Default)]
pub(super) struct Halves {
    /// Each after those that it reads.
    pub(super) gates: Vec<Half>,
    pub(super) rest: Cnf,
}

impl Halves {
    /// Defines as many of the `free` variables as it can by `constraints` over so many `nodes`. Gives them
    /// with the variables that remain inputs, unless those are more than `most`.
    pub(super) fn find(
        constraints: &Cnf,
        (nodes, mut free): (usize, Vec<Var>),
        most: usize,
    ) -> Option<(Halves, Vec<Var>)> {
        let finder = Finder::new(constraints, nodes, &free);
        // An input tends to be read more often than a gate.
        free.sort_by_key(|var| var.lits().map(|lit| finder.lists[lit].len()).iter().sum::<usize>());
        let mut best = finder.run(free.iter().rev().copied(), most + WRONG_GUESSES)?;
        // A gate that was taken for an input gets its definition once the later inputs come before it.
        while let Some(fewer) = best.1.len().checked_sub(1)
            && let Some(better) =
                Finder::new(constraints, nodes, &free).run(best.1.iter().rev().copied(), fewer)
        {
            best = better;
        }
        (best.1.len() <= most).then_some(best)
    }
}

struct Finder<'a> {
    constraints: &'a Cnf,
    /// The free variables that are neither an input nor a gate yet.
    is_open: VarMap<bool>,
    /// The clauses of each free literal, and how many of them have another open variable.
    lists: LitMap<Vec<u32>>,
    blocked: LitMap<u32>,
    /// The open variables of each clause.
    open: Vec<u32>,
    is_taken: Vec<bool>,
    /// Literals that no clause blocks.
    ready: Vec<Lit>,
}

impl<'a> Finder<'a> {
    fn new(constraints: &'a Cnf, nodes: usize, free: &[Var]) -> Finder<'a> {
        let mut is_open = VarMap::new(nodes, false);
        free.iter().for_each(|&var| is_open[var] = true);
        let (mut lists, mut blocked) = (LitMap::new(nodes, Vec::new()), LitMap::new(nodes, 0));
        let mut open = Vec::with_capacity(constraints.len());
        for (index, clause) in (0..).zip(constraints.clauses()) {
            let lits = clause.iter().filter(|lit| is_open[lit.var()]);
            let count = lits.clone().count() as u32;
            open.push(count);
            for &lit in lits {
                lists[lit].push(index);
                blocked[lit] += u32::from(count > 1);
            }
        }
        let ready = free.iter().flat_map(|var| var.lits()).filter(|&lit| blocked[lit] == 0);
        let (ready, is_taken) = (ready.collect(), vec![false; constraints.len()]);
        Finder { constraints, is_open, lists, blocked, open, is_taken, ready }
    }

    /// Makes an input of the next open one of `guesses` whenever no gate is ready, at most `most` times.
    /// As inputs they must suffice for all gates.
    fn run(
        mut self,
        mut guesses: impl Iterator<Item = Var>,
        most: usize,
    ) -> Option<(Halves, Vec<Var>)> {
        let (mut halves, mut inputs) = (Halves::default(), Vec::new());
        loop {
            while let Some(lit) = self.ready.pop() {
                halves.gates.extend(self.define(lit));
            }
            let Some(input) = guesses.find(|&var| self.is_open[var]) else { break };
            if inputs.len() == most {
                return None;
            }
            inputs.push(input);
            self.close(input);
        }
        debug_assert!(!self.is_open.entries().contains(&true));
        let untaken = self.constraints.clauses().zip(self.is_taken).filter(|(_, taken)| !taken);
        untaken.for_each(|(clause, _)| halves.rest.add_clause(clause));
        Some((halves, inputs))
    }

    /// Makes a half gate of `lit`, unless its variable has been dealt with.
    fn define(&mut self, lit: Lit) -> Option<Half> {
        if !self.is_open[lit.var()] {
            return None;
        }
        let mut clauses = Cnf::default();
        for &index in &self.lists[lit] {
            self.is_taken[index as usize] = true;
            let mut clause = self.constraints.clause(index as usize).to_vec();
            clause.sort_unstable_by_key(|&other| other != lit);
            clauses.add_clause(&clause);
        }
        self.close(lit.var());
        Some(Half { lit, clauses })
    }

    /// Notes that simulation has a value for `var`.
    fn close(&mut self, var: Var) {
        self.is_open[var] = false;
        for &index in var.lits().iter().flat_map(|&lit| &self.lists[lit]) {
            self.open[index as usize] -= 1;
            let mut lits = self.constraints.clause(index as usize).iter();
            if self.open[index as usize] == 1
                && let Some(&last) = lits.find(|lit| self.is_open[lit.var()])
            {
                self.blocked[last] -= 1;
                self.ready.extend((self.blocked[last] == 0).then_some(last));
            }
        }
    }
}
