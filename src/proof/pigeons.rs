//! Refutes a small pigeonhole formula without new variables, for the formats that have none (after Buss and
//! Pitassi, "Resolution and the Weak Pigeonhole Principle").
//!
//! For each set of `k` holes there is one lemma: one of the first `k + 1` pigeons sits outside it. Take the holes
//! 1 and 2, and the first three pigeons. If the third sits in hole 1, the lemma for hole 2 alone sends one of the
//! other two elsewhere, and not to hole 1. The same goes for hole 2. The lemma for all holes is the empty clause.
//!
//! Each hole doubles the proof, as it must in resolution. But twelve take only 30,000 lemmas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::extended::{Allowance, TooLong};
use super::linear::{Cardinality, Term};
use super::sink::Proof;
use crate::budget::Budget;
use crate::formula::{Cnf, Lit};

/// A lemma counts as one proof line for each so many of its literals.
const LITERALS_A_LINE: u64 = 8;

/// A bit for each hole.
type Holes = u32;

/// A literal that puts a pigeon in a hole.
#[derive(Clone, Copy)]
struct Seat {
    lit: Lit,
    hole: usize,
}

/// A sum of clauses, the pigeons, and of fewer at-most-one constraints that cover them, the holes.
pub(super) struct Pigeons {
    /// Those of one pigeon more than there are holes.
    seats: Vec<Vec<Seat>>,
}

impl Pigeons {
    /// `terms` as pigeons and holes, if they are such.
    pub(super) fn new(terms: &[Term<'_>]) -> Option<Pigeons> {
        let constraints = || terms.iter().map(|term| term.1);
        let holes: Vec<&Cardinality> = constraints().filter(|it| it.width == 2).collect();
        let hole_of: FxHashMap<Lit, usize> = (holes.iter().enumerate())
            .flat_map(|(hole, it)| it.lits.iter().map(move |&lit| (!lit, hole)))
            .collect();
        // Pigeons that shared a variable would not keep each other out.
        let mut taken = FxHashSet::default();
        let mut seat = |&lit: &Lit| {
            let hole = *hole_of.get(&lit)?;
            taken.insert(lit.var()).then_some(Seat { lit, hole })
        };
        let seats: Vec<Vec<Seat>> = constraints()
            .filter(|it| it.width > 2 && it.degree() == 1)
            .filter_map(|it| it.lits.iter().map(&mut seat).collect())
            .take(holes.len() + 1)
            .collect();
        (seats.len() > holes.len() && holes.len() < Holes::BITS as usize)
            .then_some(Pigeons { seats })
    }

    /// After this, unit propagation refutes the formula. Gives `false` if the budget is halted first.
    pub(super) fn refute(
        &self,
        proof: &mut Proof,
        allowance: &mut Allowance,
        budget: &Budget,
    ) -> Result<bool, TooLong> {
        allowance.lines = allowance.lines.checked_sub(self.lines()).ok_or(TooLong)?;
        self.restate(proof);
        let mut earlier = Cnf::default();
        for pigeon in 0..self.seats.len() {
            let mut lemmas = Cnf::default();
            for holes in self.sets().filter(|holes| holes.count_ones() as usize == pigeon) {
                let lemma = self.outside(holes, pigeon);
                if budget.is_halted() {
                    return Ok(false);
                }
                self.derive(&lemma, holes, pigeon, proof);
                if lemma.is_empty() {
                    return Ok(true);
                }
                lemmas.add_clause(&lemma);
            }
            std::mem::replace(&mut earlier, lemmas).clauses().for_each(|it| proof.delete(it));
        }
        unreachable!("no seat is outside the set of all holes")
    }

    fn sets(&self) -> std::ops::Range<Holes> {
        0..1 << (self.seats.len() - 1)
    }

    /// A typical lemma has half the pigeons in half the holes, and a case for half of one pigeon's seats.
    fn lines(&self) -> u64 {
        let seats: u64 = self.seats.iter().map(|seats| seats.len() as u64).sum();
        let lemmas = u64::from(self.sets().end) * (1 + seats / self.seats.len() as u64 / 2);
        lemmas.saturating_mul(1 + seats / 4 / LITERALS_A_LINE)
    }

    /// States the formula's clauses as they are cited. It may only imply them.
    fn restate(&self, proof: &mut Proof) {
        for (pigeon, seats) in self.seats.iter().enumerate() {
            proof.add(&self.clause(pigeon));
            for &seat in seats {
                self.exclusions(pigeon, seat).for_each(|exclusion| proof.add(&exclusion));
            }
        }
    }

    fn clause(&self, pigeon: usize) -> Vec<Lit> {
        self.seats[pigeon].iter().map(|seat| seat.lit).collect()
    }

    /// The clauses by which `pigeon` keeps the earlier ones out of the hole of its `seat`.
    fn exclusions(&self, pigeon: usize, seat: Seat) -> impl Iterator<Item = [Lit; 2]> {
        let rivals = self.seats[..pigeon].iter().flatten().filter(move |it| it.hole == seat.hole);
        rivals.map(move |rival| [!seat.lit, !rival.lit])
    }

    /// That one of the pigeons up to `last` sits outside `holes`.
    fn outside(&self, holes: Holes, last: usize) -> Vec<Lit> {
        let seats = self.seats[..=last].iter().flatten();
        seats.filter(|seat| holes >> seat.hole & 1 == 0).map(|seat| seat.lit).collect()
    }

    /// Adds `lemma` by cases on where in `holes` the `last` pigeon sits. Of the empty clause only the cases stay.
    fn derive(&self, lemma: &[Lit], holes: Holes, last: usize, proof: &mut Proof) {
        let inside = self.seats[last].iter().filter(|seat| holes >> seat.hole & 1 == 1);
        let mut cases = Vec::new();
        for &seat in inside {
            self.exclusions(last, seat).for_each(|exclusion| proof.cite(&exclusion));
            proof.cite(&self.outside(holes ^ 1 << seat.hole, last - 1));
            let case = [lemma, &[!seat.lit]].concat();
            proof.add(&case);
            cases.push(case);
        }
        if !lemma.is_empty() {
            cases.iter().for_each(|case| proof.cite(case));
            proof.cite(&self.clause(last));
            proof.add(lemma);
            cases.iter().for_each(|case| proof.delete(case));
        }
    }
}
