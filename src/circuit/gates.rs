//! Splits a formula into gates and other clauses, whatever their order, numbering and signs.
//!
//! Clauses of two gates can together look like a third. So every definition first claims its clauses, and
//! those without a rival are taken. The others are taken off the top of the circuit, where all remaining
//! clauses of a variable are its own (Iser, Manthey and Sinz, "Recognition of Nested Gates in CNF
//! Formulas"). Clauses that nothing claims are set aside as constraints. When no variable is free of
//! other clauses, the next gate is that of the variable with the fewest.
//!
//! In a row of multiplexers with one select, half of each and half of the next look like a further one. A
//! numbering that follows the circuit settles that. Otherwise the row is taken from its ends, whose outer halves
//! have no rival, as in Karp and Sipser's greedy matching.

use std::collections::BinaryHeap;
use std::ops::Range;

use smallvec::SmallVec;

use super::definition::{Definer, Definition, WORD};
use crate::budget::Budget;
use crate::formula::{Cnf, Lit, LitMap, Var, VarMap};

/// Variables with this many clauses besides their definition, or more, wait together.
const MAX_SURPLUS: u32 = 7;
/// The bucket behind theirs, for a multiplexer without surplus whose every clause is contested.
const DOUBTFUL: u32 = MAX_SURPLUS + 1;
/// Contested definitions with a surplus have buckets of their own, behind all others.
const BUCKETS: usize = (DOUBTFUL + MAX_SURPLUS) as usize + 1;
/// A numbering follows the circuit if so many gates agree with it.
const RELIABLE_PERCENT: u64 = 90;

/// A list of definitions.
#[derive(Default)]
pub(super) struct Gates {
    /// For each gate, the variables that it could define. An XOR has several.
    pub(super) outputs: Cnf,
    /// For each gate, all its variables.
    pub(super) supports: Cnf,
    clauses: Vec<u32>,
    ends: Vec<u32>,
}

impl Gates {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    fn push(&mut self, clauses: impl Iterator<Item = u32>, outputs: &[Lit], support: &[Lit]) {
        self.clauses.extend(clauses);
        self.ends.push(self.clauses.len() as u32);
        self.outputs.add_clause(outputs);
        self.supports.add_clause(support);
    }

    /// A key by which variables that the encoder wrote later come first in a heap. Where the clauses allow a
    /// gate either way, as in an adder or a shifter, that keeps all its bits in one direction.
    pub(super) fn lateness(&self) -> Lateness {
        let lean = |(outputs, support): (&[Lit], &[Lit])| match *outputs {
            [output] if support.iter().all(|lit| lit.var() <= output.var()) => 1i64,
            [output] if support.iter().all(|lit| lit.var() >= output.var()) => -1,
            _ => 0,
        };
        let total: i64 = self.outputs.clauses().zip(self.supports.clauses()).map(lean).sum();
        let directed = self.outputs.clauses().filter(|outputs| outputs.len() == 1).count() as u64;
        Lateness {
            is_reversed: total < 0,
            is_reliable: 100 * total.unsigned_abs() >= RELIABLE_PERCENT * directed,
        }
    }

    /// The positions of a gate's clauses in the formula.
    pub(super) fn clauses(&self, gate: usize) -> impl Iterator<Item = usize> + Clone {
        let start = gate.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.clauses[start as usize..self.ends[gate] as usize].iter().map(|&clause| clause as usize)
    }
}

/// See [`Gates::lateness`].
#[derive(Clone, Copy, Default)]
pub(super) struct Lateness {
    is_reversed: bool,
    is_reliable: bool,
}

impl Lateness {
    /// Whether nearly all gates come after their inputs.
    pub(super) fn is_reliable(self) -> bool {
        self.is_reliable
    }

    pub(super) fn key(self, var: Var) -> u32 {
        if self.is_reversed { !(var.index() as u32) } else { var.index() as u32 }
    }

    pub(super) fn var(self, key: u32) -> Var {
        Var::new(if self.is_reversed { !key } else { key } as usize)
    }
}

/// Finds gates that share no clause, until the budget ends. No clause may have a variable twice.
pub(super) fn find(cnf: &Cnf, budget: &mut Budget) -> Gates {
    let mut finder = Finder::new(cnf);
    budget.spend(cnf.literals().len() as u64);
    // Where the budget is short, some of it is kept for taking what has been seen.
    let (reserve, mut claims) = (budget.left() / 4, Gates::default());
    for wants_tables in [false, true] {
        for var in Var::first(cnf.variables()) {
            if budget.left() < reserve || budget.is_halted() {
                break;
            }
            finder.claim_clauses(var, wants_tables, &mut claims);
            budget.spend(std::mem::take(&mut finder.definer.ticks));
        }
    }
    finder.lateness = claims.lateness();
    finder.take_unrivalled(claims);
    finder.count_clauses();
    while !budget.exhausted()
        && let Some((var, rank)) = finder.pop()
    {
        finder.examine(var, rank);
        budget.spend(std::mem::take(&mut finder.definer.ticks));
    }
    finder.gates
}

/// What has become of a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    SetAside,
    /// It is part of a definition of this variable.
    Claimed(Var),
    /// It is part of definitions of two variables, of which one is probably chance.
    Contested,
    Taken,
}

impl Fate {
    /// All outputs of an XOR claim it in the name of the first.
    fn claimed_by(outputs: &[Lit]) -> Fate {
        outputs.iter().min().map_or(Fate::SetAside, |lit| Fate::Claimed(lit.var()))
    }
}

/// Counts of some clauses of a variable.
#[derive(Clone, Copy, Default)]
struct Tally {
    claimed: u32,
    set_aside: u32,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    untaken: Tally,
    /// The clauses of the best definition seen, and whether another variable wants one.
    defining: Tally,
    is_contested: bool,
    /// Whether it is a multiplexer of which others want all clauses, and the numbering does not say who is right.
    is_doubtful: bool,
    /// Whether a gate of its own has been taken.
    is_defined: bool,
    /// How many definitions claimed clauses for it alone.
    claims: u8,
    /// The bucket in which it waits.
    bucket: Option<u8>,
}

impl Standing {
    fn has_definition(self) -> bool {
        self.defining.claimed + self.defining.set_aside > 0
    }

    /// This standing, if `definition` is the best.
    fn with(mut self, definition: &Definition, fates: &[Fate], lateness: Lateness) -> Standing {
        let count = |fate: Fate| {
            definition.clauses.iter().filter(|&&c| fates[c as usize] == fate).count() as u32
        };
        let set_aside = count(Fate::SetAside);
        self.defining = Tally { claimed: definition.clauses.len() as u32 - set_aside, set_aside };
        let contested = count(Fate::Contested) as usize;
        self.is_contested = contested > 0;
        self.is_doubtful = definition.is_multiplexer()
            && contested == definition.clauses.len()
            && !lateness.is_reliable;
        self
    }

    /// How far the definition is from having all clauses of the variable. Those set aside count only
    /// against a contested one.
    fn rank(self) -> u8 {
        let claimed = self.untaken.claimed.saturating_sub(self.defining.claimed);
        let rank = match claimed + self.untaken.set_aside.saturating_sub(self.defining.set_aside) {
            0 if self.is_doubtful => DOUBTFUL,
            0 => 0,
            all if self.is_contested => DOUBTFUL + all.min(MAX_SURPLUS),
            _ => claimed.min(MAX_SURPLUS),
        };
        rank as u8
    }
}

impl Tally {
    fn of(&mut self, fate: Fate) -> &mut u32 {
        if fate == Fate::SetAside { &mut self.set_aside } else { &mut self.claimed }
    }
}

struct Finder<'a> {
    cnf: &'a Cnf,
    definer: Definer<'a>,
    best: Definition,
    gates: Gates,
    /// Where the clauses of each literal lie in `occurrences`. Unlike `Lists`, these shrink.
    lists: LitMap<(u32, u32)>,
    occurrences: Vec<u32>,
    fates: Vec<Fate>,
    standings: VarMap<Standing>,
    /// The variables to examine, by rank.
    buckets: [BinaryHeap<u32>; BUCKETS],
    lateness: Lateness,
}

impl<'a> Finder<'a> {
    fn new(cnf: &'a Cnf) -> Finder<'a> {
        let mut lists = LitMap::new(cnf.variables(), (0, 0));
        cnf.literals().iter().for_each(|&lit| lists[lit].1 += 1);
        let mut total = 0;
        for list in lists.entries_mut() {
            (*list, total) = ((total, total), total + list.1);
        }
        let mut occurrences = vec![0; total as usize];
        for (index, clause) in cnf.clauses().enumerate() {
            for &lit in clause {
                occurrences[lists[lit].1 as usize] = index as u32;
                lists[lit].1 += 1;
            }
        }
        Finder {
            definer: Definer::new(cnf),
            best: Definition::default(),
            gates: Gates::default(),
            fates: vec![Fate::SetAside; cnf.len()],
            standings: VarMap::new(cnf.variables(), Standing::default()),
            buckets: Default::default(),
            lateness: Lateness::default(),
            cnf,
            lists,
            occurrences,
        }
    }

    fn list(&self, lit: Lit) -> Range<usize> {
        self.lists[lit].0 as usize..self.lists[lit].1 as usize
    }

    /// Adds the definitions of `var` to `claims`, unless they are there.
    fn claim_clauses(&mut self, var: Var, wants_tables: bool, claims: &mut Gates) {
        let lists = var.lits().map(|lit| self.list(lit)).map(|list| &self.occurrences[list]);
        if wants_tables && self.standings[var].claims > 0 && self.is_explained(var) {
            return;
        }
        let standing = &mut self.standings[var];
        let mut claim = |Definition { clauses, outputs, support }: &Definition| {
            let own = Fate::claimed_by(outputs);
            if clauses
                .iter()
                .any(|&clause| ![own, Fate::Contested].contains(&self.fates[clause as usize]))
            {
                for &clause in clauses {
                    let fate = &mut self.fates[clause as usize];
                    *fate =
                        if [Fate::SetAside, own].contains(fate) { own } else { Fate::Contested };
                }
                claims.push(clauses.iter().copied(), outputs, support);
                standing.claims = standing.claims.saturating_add(u8::from(outputs.len() == 1));
            }
            standing.defining.claimed = standing.defining.claimed.max(clauses.len() as u32);
            false
        };
        if wants_tables {
            self.definer.tables(var, lists, &mut claim);
        } else {
            self.definer.conjunctions(var, lists, &mut claim);
        }
    }

    /// Whether some definition has claimed each clause of `var`.
    fn is_explained(&self, var: Var) -> bool {
        let clauses =
            &self.occurrences[self.list(var.positive()).start..self.list(var.negative()).end];
        clauses.iter().all(|&clause| self.fates[clause as usize] != Fate::SetAside)
    }

    /// Takes each gate that is the only one for its output and for its clauses. An XOR has to wait, for it
    /// would leave its output looking undefined.
    fn take_unrivalled(&mut self, claims: Gates) {
        for gate in 0..claims.len() {
            let (outputs, clauses) = (claims.outputs.clause(gate), claims.clauses(gate));
            if let [output] = *outputs
                && self.standings[output.var()].claims == 1
                && clauses.clone().all(|clause| self.fates[clause] == Fate::Claimed(output.var()))
                && self.is_explained(output.var())
            {
                clauses.clone().for_each(|clause| self.fates[clause] = Fate::Taken);
                self.gates.push(
                    clauses.map(|clause| clause as u32),
                    outputs,
                    claims.supports.clause(gate),
                );
                self.standings[output.var()].is_defined = true;
            }
        }
    }

    fn count_clauses(&mut self) {
        for (clause, &fate) in
            self.cnf.clauses().zip(&self.fates).filter(|(_, fate)| **fate != Fate::Taken)
        {
            clause.iter().for_each(|lit| *self.standings[lit.var()].untaken.of(fate) += 1);
        }
        for var in Var::first(self.cnf.variables()) {
            let Standing { untaken, .. } = self.standings[var];
            let listed: usize = var.lits().iter().map(|&lit| self.list(lit).len()).sum();
            if untaken.claimed > 0 || listed > untaken.set_aside as usize {
                self.revisit(var);
            }
        }
    }

    fn wait(&mut self, var: Var, rank: u8) {
        if self.standings[var].bucket.replace(rank) != Some(rank) {
            self.buckets[rank as usize].push(self.lateness.key(var));
        }
    }

    fn pop(&mut self) -> Option<(Var, u8)> {
        for (rank, bucket) in (0..).zip(&mut self.buckets) {
            while let Some(var) = bucket.pop().map(|key| self.lateness.var(key)) {
                if self.standings[var].bucket.take_if(|own| *own == rank).is_some() {
                    return Some((var, rank));
                }
            }
        }
        None
    }

    /// Takes a gate of `var` if one has this `rank`, and has it wait otherwise.
    fn examine(&mut self, var: Var, rank: u8) {
        var.lits().into_iter().for_each(|lit| self.drop_taken(lit));
        let lists = var.lits().map(|lit| self.list(lit)).map(|list| &self.occurrences[list]);
        let mut best = Standing { defining: Tally::default(), ..self.standings[var] };
        let mut accept = |definition: &Definition| {
            let standing = best.with(definition, &self.fates, self.lateness);
            if !best.has_definition() || standing.rank() < best.rank() {
                best = standing;
                self.best.copy_from(definition);
            }
            best.rank() <= rank
        };
        if !self.definer.conjunctions(var, lists, &mut accept) {
            self.definer.tables(var, lists, &mut accept);
        }
        self.standings[var] = best;
        if best.has_definition() && best.rank() <= rank {
            self.standings[var].defining = Tally::default();
            self.standings[var].is_defined = self.best.outputs.len() == 1;
            self.take_best();
            if best.is_contested && self.best.is_multiplexer() && !self.lateness.is_reliable {
                self.end_contests();
            }
        } else if best.has_definition() {
            self.wait(var, best.rank());
        }
    }

    fn drop_taken(&mut self, lit: Lit) {
        let list = self.list(lit);
        self.definer.ticks += list.len() as u64 / 2;
        let mut kept = list.start;
        for at in list {
            let clause = self.occurrences[at];
            self.occurrences[kept] = clause;
            kept += usize::from(self.fates[clause as usize] != Fate::Taken);
        }
        self.lists[lit].1 = kept as u32;
    }

    fn take_best(&mut self) {
        for &clause in &self.best.clauses {
            let fate = std::mem::replace(&mut self.fates[clause as usize], Fate::Taken);
            let lits = self.cnf.clause(clause as usize);
            lits.iter().for_each(|lit| *self.standings[lit.var()].untaken.of(fate) -= 1);
        }
        self.gates.push(self.best.clauses.iter().copied(), &self.best.outputs, &self.best.support);
        (0..self.best.support.len()).for_each(|at| self.revisit(self.best.support[at].var()));
    }

    /// The gate just taken has spoilt the definitions that its inputs had with its clauses. So their other
    /// clauses are contested no more.
    fn end_contests(&mut self) {
        let support: SmallVec<[Var; 4]> = self.best.support.iter().map(|lit| lit.var()).collect();
        for &rival in &support {
            if self.standings[rival].untaken.claimed as usize > WORD {
                continue;
            }
            for at in self.list(rival.positive()).chain(self.list(rival.negative())) {
                let index = self.occurrences[at] as usize;
                let clause = self.cnf.clause(index);
                self.definer.ticks += 1;
                if self.fates[index] == Fate::Contested
                    && clause.iter().filter(|lit| support.contains(&lit.var())).count() > 1
                {
                    self.fates[index] = Fate::Claimed(rival);
                    for var in clause.iter().map(|lit| lit.var()) {
                        if std::mem::take(&mut self.standings[var].is_doubtful) {
                            self.revisit(var);
                        }
                    }
                }
            }
        }
    }

    /// Notes that a gate has taken clauses of `var`. They may have hidden a definition, whose own clauses
    /// were then set aside.
    fn revisit(&mut self, var: Var) {
        let standing = self.standings[var];
        if standing.is_defined {
            return;
        }
        let untaken = (standing.untaken.claimed + standing.untaken.set_aside) as usize;
        let may_hide = standing.untaken.set_aside > 0 || !standing.has_definition();
        if may_hide && (2..=2 * WORD).contains(&untaken) {
            self.wait(var, 0);
        } else if standing.has_definition() {
            self.wait(var, standing.rank());
        }
    }
}
