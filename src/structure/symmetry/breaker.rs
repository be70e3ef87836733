//! Turns symmetries into units and binary clauses.
//!
//! All steps are one cut (Salvagnin, "Symmetry Breaking Inequalities from the Schreier-Sims Table"): if
//! some model has a true literal in the orbit of the leader, then another has a true leader. So each such
//! follower may be made to imply the leader. The symmetries that fix the leader survive the cut.

use std::ops::ControlFlow::{self, Break, Continue};

use super::line::Line;
use super::orbit::Orbit;
use super::permutation::Permutation;
use crate::budget::Budget;
use crate::formula::{Cnf, Image, Lit};
use crate::structure::Context;
use crate::structure::propagator::Propagator;
use crate::structure::rivals::Rivals;

/// What one more clause in the solver counts for.
const CLAUSE_TICKS: u64 = 100;

/// Why no more clauses are added.
pub(super) enum Halt {
    Refuted,
    /// The budget is spent, or the proof takes no more.
    Spent,
}

pub(super) type Breaking = ControlFlow<Halt>;

/// Adds the clauses of one round. Each witness is a symmetry of what the assignment leaves of the
/// formula and of those clauses.
pub(super) struct Breaker<'a, 'b> {
    cnf: &'a Cnf,
    propagator: Propagator<'a>,
    context: &'a mut Context<'b>,
    budget: &'a mut Budget,
}

impl<'a, 'b> Breaker<'a, 'b> {
    /// `cnf` has no units.
    pub(super) fn new(
        cnf: &'a Cnf,
        context: &'a mut Context<'b>,
        budget: &'a mut Budget,
    ) -> Breaker<'a, 'b> {
        Breaker { cnf, propagator: Propagator::new(cnf, budget), context, budget }
    }

    /// Fixes the literal of each flip.
    pub(super) fn fix_flips(&mut self, flips: &[(Lit, Permutation)]) -> Breaking {
        for (lit, flip) in flips {
            self.add(&[*lit], || flip)?;
            self.context.stats.symmetry_flips += 1;
        }
        Continue(())
    }

    /// What the round leaves of the formula.
    pub(super) fn residue(self) -> Cnf {
        self.propagator.residue(self.budget)
    }

    /// One cut, after which `generators` are of no more use.
    pub(super) fn cut_once(
        &mut self,
        leader: Lit,
        followers: &[Lit],
        generators: &[Permutation],
    ) -> Breaking {
        let mut orbit = Orbit::new(leader, generators, self.budget);
        self.cut(&mut orbit, followers)
    }

    /// Makes `followers` imply the leader of `orbit`, and fixes what follows from that.
    fn cut(&mut self, orbit: &mut Orbit<'_>, followers: &[Lit]) -> Breaking {
        let leader = orbit.leader();
        if followers.contains(&!leader) {
            return self.add(&[leader], || orbit.witness(!leader));
        }
        self.lead(orbit, followers)?;
        self.probe(!leader)?;
        followers.iter().try_for_each(|&follower| self.probe(follower))?;
        followers.iter().try_for_each(|&follower| self.drop_if_needless(follower, leader))
    }

    /// Puts the true literals of `line` first. With a mirror, at least half of them may be taken to be true.
    pub(super) fn sort(&mut self, line: &Line) -> Breaking {
        for (at, &leader) in line.lits.iter().enumerate() {
            let mut orbit = Orbit::new(leader, &line.swaps[at..], self.budget);
            self.lead(&mut orbit, &line.lits[at + 1..])?;
        }
        self.context.stats.sorted_lines += 1;
        if let Some(mirror) = &line.mirror {
            self.add(&[line.lits[(line.lits.len() - 1) / 2]], || mirror)?;
        }
        line.lits
            .iter()
            .try_for_each(|&lit| [lit, !lit].into_iter().try_for_each(|lit| self.probe(lit)))
    }

    /// Orbitopal fixing. A column is a clause with a literal in each row of `line`, such as the colours
    /// of a vertex. Each cut takes one row out of the line and one column: first those of a clique, and
    /// then always the one with the least choice left.
    pub(super) fn fix_columns(&mut self, line: &Line) -> Breaking {
        let (columns, clique) = self.columns(line);
        self.context.stats.orbitopes += 1;
        for row in 0..line.swaps.len() {
            let (swaps, known) = (&line.swaps[row..], self.propagator.trail().len());
            let Some(leader) = self.next_leader(&columns, clique, swaps) else { break };
            let mut orbit = Orbit::new(leader, swaps, self.budget);
            let followers = orbit.lits[1..].to_vec();
            self.cut(&mut orbit, &followers)?;
            let fixed = &self.propagator.trail()[known..];
            self.budget.spend((fixed.len() * swaps.len()) as u64);
            let survives = |swap: &Permutation| {
                !swap.moves(leader)
                    && fixed.iter().all(|&lit| self.propagator.is_true(swap.apply(lit)))
            };
            if !swaps[1..].iter().all(survives) {
                break;
            }
        }
        Continue(())
    }

    /// The columns with a clique of rivals first, and the size of that.
    fn columns(&mut self, line: &Line) -> (Vec<&'a [Lit]>, usize) {
        let ends = [&line.swaps[0], &line.swaps[line.swaps.len() - 1]];
        let is_column = |clause: &&[Lit]| {
            clause.len() >= line.lits.len()
                && ends.iter().all(|swap| clause.iter().any(|&lit| swap.moves(lit)))
        };
        let columns: Vec<&[Lit]> = self.cnf.clauses().filter(is_column).collect();
        let (cnf, ticks) = (self.cnf, self.budget.left() / 4);
        self.budget.with_part(ticks.min(16 * cnf.literals().len() as u64), |budget| {
            Rivals::new(cnf, &columns, budget).clique_first(line.lits.len() + 1, budget)
        })
    }

    /// The literal of the best column that is in the first row of `swaps`.
    fn next_leader(
        &mut self,
        columns: &[&[Lit]],
        clique: usize,
        swaps: &[Permutation],
    ) -> Option<Lit> {
        let propagator = &self.propagator;
        let mut best = None;
        for (at, column) in columns.iter().enumerate() {
            self.budget.spend(1 + column.len() as u64 / 4);
            let open = column.iter().copied().filter(|&lit| propagator.is_open(lit));
            let rank = (at >= clique, open.clone().count());
            if best.is_none_or(|(best, _)| rank < best)
                && !column.iter().any(|&lit| propagator.is_true(lit))
            {
                let leads = |&lit: &Lit| {
                    swaps[0].moves(lit) && swaps.get(1).is_none_or(|next| !next.moves(lit))
                };
                best = open.clone().find(leads).map(|leader| (rank, leader)).or(best);
            }
        }
        best.map(|(_, leader)| leader)
    }

    /// A model with a true follower and a false leader becomes one with a true leader, which also
    /// satisfies the earlier clauses of the cut.
    fn lead(&mut self, orbit: &mut Orbit<'_>, followers: &[Lit]) -> Breaking {
        let leader = orbit.leader();
        followers
            .iter()
            .try_for_each(|&follower| self.add(&[leader, !follower], || orbit.witness(follower)))
    }

    /// A follower may be false if the leader, which it implies, satisfies all its clauses.
    fn drop_if_needless(&mut self, follower: Lit, leader: Lit) -> Breaking {
        let propagator = &self.propagator;
        let serves = |&lit: &Lit| lit == leader || propagator.is_true(lit);
        let is_needless = propagator.is_open(follower)
            && propagator
                .partners(follower)
                .iter()
                .chain(propagator.added_partners(follower))
                .all(serves)
            && propagator.long_clauses(follower).all(|clause| clause.iter().any(serves));
        if !is_needless {
            return Continue(());
        }
        let witness = || vec![(follower.var(), Image::Constant(follower.is_negative()))];
        if self.context.add_witnessed(&[!follower], witness) {
            self.fix(!follower)
        } else {
            Break(Halt::Spent)
        }
    }

    fn probe(&mut self, lit: Lit) -> Breaking {
        if !self.budget.exhausted()
            && self.propagator.is_open(lit)
            && self.propagator.fails(lit, self.budget)
        {
            self.context.add_implied(&[!lit]);
            return self.fix(!lit);
        }
        Continue(())
    }

    /// Adds a unit or binary clause of open literals.
    fn add<'w>(&mut self, clause: &[Lit], symmetry: impl FnOnce() -> &'w Permutation) -> Breaking {
        debug_assert!(clause.iter().all(|&lit| self.propagator.is_open(lit)));
        self.budget.spend(CLAUSE_TICKS);
        let witness = || symmetry().witness(|var| self.propagator.is_open(var.positive()));
        if self.budget.exhausted() || !self.context.add_witnessed(clause, witness) {
            return Break(Halt::Spent);
        }
        let &[first, second] = clause else { return self.fix(clause[0]) };
        self.context.stats.symmetry_binaries += 1;
        self.propagator.add_binary(first, second);
        Continue(())
    }

    fn fix(&mut self, lit: Lit) -> Breaking {
        self.context.stats.symmetry_units += 1;
        let known = self.propagator.trail().len();
        if !self.propagator.assume(lit, self.budget) {
            return Break(Halt::Refuted);
        }
        let fixed = &self.propagator.trail()[known..];
        self.context.witnesses.iter_mut().for_each(|witnesses| witnesses.note_fixed(fixed));
        Continue(())
    }
}
