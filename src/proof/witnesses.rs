//! The step "a clause with a witness". A format with substitutions states it as it is. For any other,
//! the variables that the witness moves are copied (after Heule, Hunt and Wetzler, "Expressing Symmetry
//! Breaking in DRAT Proofs").
//!
//! The copy of a variable equals its image if the clause is false, and the variable itself if not. The
//! clause and all others then hold of the copies, which take the originals' places for good. A clause
//! that a unit satisfies needs no copy: it leaves the proof, and comes back under the final names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::extended::{Allowance, Extender, Layer, TooLong};
use super::sink::Proof;
use super::writer::Reasoning;
use crate::formula::{Cnf, Image, Lit, Var};

/// The proof lines for each variable moved, and for each clause touched.
const LINES_A_VARIABLE: usize = 8;
const LINES_A_CLAUSE: usize = 4;

/// Adds the clauses with a witness of one argument.
#[derive(Default)]
pub(crate) struct Witnesses {
    are_copied: bool,
    /// If copying is needed, all clauses that the solver will use or delete in the proof, and for each
    /// variable those with it.
    clauses: Cnf,
    occurrences: Vec<Vec<u32>>,
    /// The literals that are known to be fixed, and the clauses that have left the proof for their sake.
    fixed: FxHashSet<Lit>,
    absent: FxHashSet<u32>,
    free_names: Vec<Var>,
}

impl Witnesses {
    pub(crate) fn new(proof: &Proof) -> Witnesses {
        Witnesses { are_copied: !proof.supports(Reasoning::Substitution), ..Witnesses::default() }
    }

    /// Notes a clause that the proof has, exactly as it has it.
    pub(crate) fn note(&mut self, clause: &[Lit]) {
        if !self.are_copied {
            return;
        }
        let index = self.clauses.len() as u32;
        self.clauses.add_clause(clause);
        self.occurrences.resize(self.clauses.variables(), Vec::new());
        clause.iter().for_each(|lit| self.occurrences[lit.var().index()].push(index));
    }

    /// Notes literals that unit propagation gives.
    pub(crate) fn note_fixed(&mut self, lits: &[Lit]) {
        self.fixed.extend(lits.iter().filter(|_| self.are_copied));
    }

    /// Ends the argument, after which the proof has all noted clauses.
    pub(crate) fn finish(self, proof: &mut Proof) {
        self.absent.iter().for_each(|&index| proof.add(self.clauses.clause(index as usize)));
    }

    /// Adds `clause`, whose first variable `witness` moves. No variable of either may be fixed.
    pub(crate) fn add(
        &mut self,
        clause: &[Lit],
        witness: &[(Var, Image)],
        proof: &mut Proof,
        allowance: &mut Allowance,
    ) -> Result<(), TooLong> {
        if !self.are_copied {
            proof.add_witnessed(clause, witness);
            return Ok(());
        }
        let lists = witness.iter().filter_map(|(var, _)| self.occurrences.get(var.index()));
        let mut touched: Vec<u32> = lists.flatten().copied().collect();
        touched.sort_unstable();
        touched.dedup();
        touched.retain(|&index| {
            let clause = self.clauses.clause(index as usize);
            let is_satisfied = clause.iter().any(|lit| self.fixed.contains(lit));
            if is_satisfied && self.absent.insert(index) {
                proof.delete(clause);
            }
            !is_satisfied
        });
        let lines = LINES_A_VARIABLE * witness.len() + LINES_A_CLAUSE * touched.len();
        allowance.lines = allowance.lines.checked_sub(lines as u64).ok_or(TooLong)?;
        let mut out = Extender::new(proof, allowance.knows_root);
        out.free.iter_mut().for_each(|free| free.append(&mut self.free_names));
        self.copy(clause, witness, &touched, &mut out);
        self.free_names = out.free.unwrap_or_default();
        self.note(clause);
        Ok(())
    }

    fn copy(
        &self,
        clause: &[Lit],
        witness: &[(Var, Image)],
        touched: &[u32],
        out: &mut Extender<'_>,
    ) {
        let mut scratch = Layer::default();
        let is_false = out.variable(&mut scratch);
        out.define(
            &mut scratch,
            &[is_false].iter().chain(clause).map(|&lit| lit.into()).collect::<Vec<Image>>(),
        );
        clause
            .iter()
            .for_each(|&lit| out.define(&mut scratch, &[(!is_false).into(), (!lit).into()]));
        let own_variables = scratch.vars.len();
        let copy = |&(var, image): &(Var, Image)| match out.choose(
            &mut scratch,
            is_false,
            image,
            var.positive().into(),
        ) {
            Image::Lit(copy) => (var, copy),
            Image::Constant(_) => unreachable!("one branch is a literal"),
        };
        let copies: FxHashMap<Var, Lit> = witness.iter().map(copy).collect();
        scratch.vars.truncate(own_variables);
        let copied =
            |lit: &Lit| copies.get(&lit.var()).map_or(*lit, |&copy| copy ^ lit.is_negative());
        let images: FxHashMap<Var, Image> = witness.iter().copied().collect();
        let image_of = |lit: &Lit| match images.get(&lit.var())? {
            Image::Lit(image) => Some(image.var()),
            Image::Constant(_) => None,
        };
        let olds = touched.iter().map(|&index| self.clauses.clause(index as usize));
        let mut lits = Vec::new();
        for old in olds.clone() {
            lits.clear();
            lits.extend(old.iter().map(copied).chain([is_false]));
            out.proof.advise(old.iter().map(|lit| lit.var()));
            out.proof.add(&lits);
            out.proof.advise(old.iter().filter_map(image_of).chain([is_false.var()]));
            out.proof.add(&lits[..old.len()]);
            out.proof.delete(&lits);
        }
        // The clause itself may be a unit, which must wait until the old names are out of reach.
        let (new, mut held): (Vec<Lit>, _) =
            (clause.iter().map(copied).collect(), Layer::default());
        let images: Vec<Image> = new.iter().map(|&lit| lit.into()).collect();
        out.lemma(&mut scratch, &[&images[..], &[is_false.into()]].concat());
        out.lemma(&mut held, &images);
        out.retire(scratch);
        olds.for_each(|old| out.proof.delete(old));
        if new.len() == 1 {
            out.proof.add(&new);
            out.retire(held);
        }
        for (var, copy) in witness.iter().map(|(var, _)| (*var, copies[var])) {
            let old = out.proof.name_of(var);
            if out.proof.rename(var, copy.var()) {
                out.free.iter_mut().for_each(|free| free.push(old));
            }
        }
    }
}

/// Fixes `lits`, which satisfy each of the `clauses` with one of their variables. Those must be all that
/// the solver will use or delete in the proof.
///
/// No witness is needed. The variables get new names, which may have any value, and their clauses then
/// hold under those names.
pub(crate) fn fix_autarky(lits: &[Lit], clauses: &Cnf, proof: &mut Proof) {
    for &lit in lits {
        let name = proof.auxiliary();
        proof.rename(lit.var(), name);
        proof.add_redundant(&[lit]);
    }
    clauses.clauses().for_each(|clause| proof.add(clause));
}
