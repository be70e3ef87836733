//! The normal form of a gate: the same for gates that compute the same function, whatever kind
//! they were found as. Small gates become truth tables, so one rule covers every way in which
//! an XOR or an if-then-else can degenerate.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::extract::{Gates, Kind};
use crate::formula::Lit;
use crate::kernel::{Trail, Value};
use crate::simplify::classes::Equivalences;

/// The truth table of each of four inputs.
const INPUTS: [u16; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/// A function that depends on all of its inputs.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Function {
    /// Increasing. Up to four are positive literals. More are the literals of a conjunction.
    inputs: Vec<Lit>,
    /// For up to four inputs, the truth table, which is false where they all are. So no input is
    /// the constant false, and one input is the identity.
    table: u16,
}

impl Function {
    pub(super) fn inputs(&self) -> &[Lit] {
        &self.inputs
    }

    pub(super) fn hash(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    /// Becomes the function of `gate`, and returns the representative that equals it.
    pub(super) fn normalize(
        &mut self,
        gates: &Gates,
        gate: u32,
        classes: &mut Equivalences,
        trail: &Trail,
    ) -> Lit {
        let (kind, output) = (gates.kind(gate), classes.find(gates.output(gate)));
        self.inputs.clear();
        let found = gates.inputs(gate).iter().map(|&lit| classes.find(lit));
        self.inputs.extend(found.filter(|lit| trail.is_free(lit.var())));
        self.inputs.sort_unstable();
        self.inputs.dedup_by_key(|lit| lit.var());
        if self.inputs.len() > INPUTS.len() {
            let is_listed =
                |lit: Lit| trail.is_true(lit) || self.inputs.binary_search(&lit).is_ok();
            if !gates.inputs(gate).iter().all(|&lit| is_listed(classes.find(lit))) {
                self.inputs.clear();
            }
            self.table = 0;
            return output;
        }
        self.inputs.iter_mut().for_each(|lit| *lit = lit.var().positive());
        self.table = self.evaluate(kind, gates.inputs(gate), classes, trail);
        if (0..self.inputs.len()).any(|place| !depends_on(self.table, place)) {
            let (table, mut places) = (self.table, 0..);
            self.inputs.retain(|_| places.next().is_some_and(|place| depends_on(table, place)));
            self.table = self.evaluate(kind, gates.inputs(gate), classes, trail);
        }
        let is_negated = self.table & 1 == 1;
        self.table ^= all_if(is_negated);
        output ^ is_negated
    }

    /// The gate's truth table over `self.inputs`, with any other free variable false.
    fn evaluate(
        &self,
        kind: Kind,
        inputs: &[Lit],
        classes: &mut Equivalences,
        trail: &Trail,
    ) -> u16 {
        let mut table = |&lit: &Lit| {
            let lit = classes.find(lit);
            let place = self.inputs.iter().position(|input| input.var() == lit.var());
            let unlisted = all_if(trail.value(lit.var().positive()) == Value::True);
            place.map_or(unlisted, |place| INPUTS[place]) ^ all_if(lit.is_negative())
        };
        match kind {
            Kind::And => inputs.iter().map(table).fold(!0, |all, next| all & next),
            Kind::Xor => inputs.iter().map(table).fold(0, |sum, next| sum ^ next),
            Kind::IfThenElse => {
                let [condition, then, otherwise] = [0, 1, 2].map(|place| table(&inputs[place]));
                condition & then | !condition & otherwise
            }
        }
    }
}

fn all_if(condition: bool) -> u16 {
    u16::from(condition).wrapping_neg()
}

fn depends_on(table: u16, place: usize) -> bool {
    (table & INPUTS[place]) >> (1 << place) != table & !INPUTS[place]
}
