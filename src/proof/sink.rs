//! The proof sink: takes steps in the solver's numbering and hands them to a writer in the
//! user's.
//!
//! A step says what it is: implied, a definition, or a clause with a witness. Sums of constraints
//! have a module of their own. Without a writer every step costs one predictable branch.

use std::io;

use rustc_hash::FxHashSet;

use super::linear::{Constraint, ConstraintId, Cut, Derivation};
use super::writer::{ProofWriter, Reasoning};
use crate::budget::Stop;
use crate::formula::{Cnf, Image, Lit, Var, clause_hash};

/// An auxiliary variable's index is its name plus this, far above any variable of the solver.
const AUXILIARY: usize = 1 << 30;

/// The sink for the proof steps of one solver.
#[derive(Default)]
pub struct Proof {
    /// Dropped at the first failed write: a proof with a gap is worthless.
    writer: Option<Box<dyn ProofWriter>>,
    error: Option<io::Error>,
    /// Raised at that failure, which makes solving on pointless.
    pub(crate) alarm: Stop,
    /// The user's variable for each of the solver's.
    names: Vec<Var>,
    /// Above every name given out and every variable of the user's formula.
    unused_name: usize,
    /// The new names that variables of the user's have been given.
    aliases: FxHashSet<Var>,
    renamed: Vec<Lit>,
    /// Hashes of the clauses cited for the next step.
    cited: Vec<u32>,
    takes_cones: bool,
}

impl Proof {
    /// A sink for a formula whose `variables` variables have the same numbers for solver and
    /// user.
    pub fn new(writer: Box<dyn ProofWriter>, variables: usize) -> Proof {
        Proof {
            takes_cones: writer.takes_cones(),
            writer: Some(writer),
            names: Var::first(variables).collect(),
            unused_name: variables,
            ..Proof::default()
        }
    }

    /// Whether steps are being written.
    #[inline]
    pub fn is_active(&self) -> bool {
        self.writer.is_some()
    }

    /// Whether the proof, if there is one, takes steps of this kind.
    pub fn supports(&self, reasoning: Reasoning) -> bool {
        self.writer.as_ref().is_none_or(|writer| writer.supports(reasoning))
    }

    /// See [`ProofWriter::saves_names`].
    pub(super) fn saves_names(&self) -> bool {
        self.writer.as_ref().is_some_and(|writer| writer.saves_names())
    }

    /// Keeps the user's first `variables` variables from being given out as fresh names.
    pub fn reserve_names(&mut self, variables: usize) {
        self.unused_name = self.unused_name.max(variables);
    }

    /// Names the solver's next variable: as the user does, or freshly if it is the solver's own.
    pub fn push_name(&mut self, user: Option<Var>) {
        if self.is_active() {
            let name = user.unwrap_or(Var::new(self.unused_name));
            self.reserve_names(name.index() + 1);
            self.names.push(name);
        }
    }

    /// A fresh variable that only the proof knows, for steps of any kind. Its index is huge,
    /// and stays good through renumberings. Needs [`Reasoning::Extension`].
    pub fn auxiliary(&mut self) -> Var {
        debug_assert!(self.supports(Reasoning::Extension));
        self.unused_name += 1;
        Var::new(AUXILIARY + self.unused_name - 1)
    }

    /// The present name of `var`, as an auxiliary variable that a renaming leaves alone.
    pub(crate) fn name_of(&self, var: Var) -> Var {
        Var::new(AUXILIARY + self.names[var.index()].index())
    }

    /// Has the proof call `var` by the name of `auxiliary` from now on. Says whether its old name was
    /// the proof's own, and so may be used again.
    pub(super) fn rename(&mut self, var: Var, auxiliary: Var) -> bool {
        let new = Var::new(auxiliary.index() - AUXILIARY);
        let old = std::mem::replace(&mut self.names[var.index()], new);
        let was_own = self.aliases.remove(&old);
        self.aliases.insert(new);
        was_own
    }

    /// The name of each of the solver's variables, if steps are being written.
    pub(crate) fn names(&self) -> &[Var] {
        &self.names
    }

    /// Exchanges those for `names`, for the steps of a method that numbers as the solver once did.
    pub(crate) fn swap_names(&mut self, names: &mut Vec<Var>) {
        std::mem::swap(&mut self.names, names);
    }

    /// Follows a renumbering in which variable `i` takes the place of `kept[i]`.
    pub fn renumber(&mut self, kept: &[Var]) {
        if self.is_active() {
            self.names = kept.iter().map(|var| self.names[var.index()]).collect();
        }
    }

    /// Whether [`Proof::advise`] has any effect.
    #[inline]
    pub(crate) fn takes_cones(&self) -> bool {
        self.takes_cones
    }

    /// Adds to the cone of the next step: the variables, besides its own, that unit propagation
    /// needs in order to show it. It only speeds up our checker, so a guess does no harm.
    #[inline]
    pub(crate) fn advise(&mut self, cone: impl IntoIterator<Item = Var>) {
        if self.takes_cones {
            self.write_step(cone.into_iter().map(Var::positive), |writer, lits| writer.cone(lits));
        }
    }

    /// Names a clause that unit propagation needs for the next implied step. Cite them in the order in
    /// which they propagate. Like a cone, this only speeds up our checker.
    #[inline]
    pub(crate) fn cite(&mut self, clause: &[Lit]) {
        if self.takes_cones {
            let names = Names(&self.names);
            self.cited.push(clause_hash(clause.iter().map(|&lit| names.lit(lit))));
        }
    }

    /// Drops what was cited for a step that is not needed after all.
    #[inline]
    pub(crate) fn forget_citations(&mut self) {
        self.cited.clear();
    }

    /// Adds a clause that unit propagation implies.
    #[inline]
    pub fn add(&mut self, clause: &[Lit]) {
        if !self.cited.is_empty() {
            self.writer.iter_mut().for_each(|writer| writer.antecedents(&self.cited));
            self.cited.clear();
        }
        self.step(clause, |writer, clause| writer.add_implied(clause));
    }

    /// Adds a clause that is redundant with its first literal as witness. Needs
    /// [`Reasoning::Extension`].
    #[inline]
    pub fn add_redundant(&mut self, clause: &[Lit]) {
        debug_assert!(self.supports(Reasoning::Extension));
        self.step(clause, |writer, clause| writer.add_redundant(clause));
    }

    /// Adds a clause that is redundant with `witness`, which moves its first variable. Needs
    /// [`Reasoning::Substitution`].
    pub(super) fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) {
        self.write(|writer, names| {
            let clause: Vec<Lit> = clause.iter().map(|&lit| names.lit(lit)).collect();
            writer.add_witnessed(&clause, &names.witness(witness))
        });
    }

    /// Deletes one copy of a clause.
    #[inline]
    pub fn delete(&mut self, clause: &[Lit]) {
        self.step(clause, |writer, clause| writer.delete(clause));
    }

    /// Adds a constraint that unit propagation implies. This is also how an existing clause
    /// gets an id: as a copy, which is deleted apart from the original. Needs
    /// [`Reasoning::Arithmetic`].
    pub fn derive_implied(&mut self, constraint: &Constraint) -> ConstraintId {
        self.write(|writer, names| {
            writer.derive(Derivation::Implied(&names.constraint(constraint)))
        })
    }

    /// Adds a constraint whose negation implies each of `lemmas` and then the empty clause, by unit
    /// propagation. Needs [`Reasoning::Arithmetic`].
    pub(super) fn derive_by_lemmas(
        &mut self,
        constraint: &Constraint,
        lemmas: &Cnf,
    ) -> ConstraintId {
        self.write(|writer, names| {
            let mut named = Cnf::default();
            for lemma in lemmas.clauses() {
                named.add_clause(&lemma.iter().map(|&lit| names.lit(lit)).collect::<Vec<Lit>>());
            }
            writer.derive(Derivation::ByLemmas(&names.constraint(constraint), &named))
        })
    }

    /// Gives an id to a constraint of the formula, as a copy. Needs [`Reasoning::Arithmetic`].
    pub(super) fn derive_given(&mut self, constraint: &Constraint) -> ConstraintId {
        self.write(|writer, names| writer.derive(Derivation::Given(&names.constraint(constraint))))
    }

    /// Adds the one constraint that `cuts` leave on the stack. Needs [`Reasoning::Arithmetic`].
    pub fn derive_by_cuts(&mut self, cuts: &[Cut]) -> ConstraintId {
        self.write(|writer, names| {
            let cuts: Vec<_> = cuts.iter().map(|&cut| names.cut(cut)).collect();
            writer.derive(Derivation::Cuts(&cuts))
        })
    }

    /// Deletes derived constraints.
    pub fn delete_constraints(&mut self, ids: &[ConstraintId]) {
        if !ids.is_empty() {
            self.write(|writer, _| writer.delete_constraints(ids));
        }
    }

    /// Adds the clauses of `cnf`, which are in the user's numbering and implied.
    pub(crate) fn add_named(&mut self, cnf: &Cnf) {
        self.write(|writer, _| cnf.clauses().try_for_each(|clause| writer.add_implied(clause)));
    }

    /// Deletes what [`Proof::add_named`] has added, but for units.
    pub(crate) fn delete_named(&mut self, cnf: &Cnf) {
        let mut long = cnf.clauses().filter(|clause| clause.len() > 1);
        self.write(|writer, _| long.try_for_each(|clause| writer.delete(clause)));
    }

    /// Puts another writer in front of the present one, if there is one.
    pub(crate) fn wrap_writer(
        &mut self,
        wrap: impl FnOnce(Box<dyn ProofWriter>) -> Box<dyn ProofWriter>,
    ) {
        self.writer = self.writer.take().map(wrap);
        self.takes_cones = self.writer.as_ref().is_some_and(|writer| writer.takes_cones());
    }

    /// See [`ProofWriter::publish`].
    pub(crate) fn publish(&mut self) {
        self.write(|writer, _| writer.publish());
    }

    /// Whether a write has failed, so that solving on is pointless.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// Ends the proof, or gives the first error met in writing it.
    pub fn finish(&mut self) -> io::Result<()> {
        match self.writer.take() {
            Some(mut writer) => writer.finish(),
            None => self.error.take().map_or(Ok(()), Err),
        }
    }

    #[inline]
    fn step(&mut self, clause: &[Lit], write: fn(&mut dyn ProofWriter, &[Lit]) -> io::Result<()>) {
        if self.is_active() {
            debug_assert!(has_distinct_variables(clause), "{clause:?}");
            self.write_step(clause.iter().copied(), write);
        }
    }

    #[inline(never)]
    fn write_step(
        &mut self,
        lits: impl Iterator<Item = Lit>,
        write: fn(&mut dyn ProofWriter, &[Lit]) -> io::Result<()>,
    ) {
        let mut renamed = std::mem::take(&mut self.renamed);
        self.write(|writer, names| {
            renamed.clear();
            renamed.extend(lits.map(|lit| names.lit(lit)));
            write(writer, &renamed)
        });
        self.renamed = renamed;
    }

    /// Runs `step` if there is a writer, and keeps its error for [`Proof::finish`].
    #[inline]
    fn write<T: Default>(
        &mut self,
        step: impl FnOnce(&mut dyn ProofWriter, Names<'_>) -> io::Result<T>,
    ) -> T {
        let Some(writer) = &mut self.writer else { return T::default() };
        step(writer.as_mut(), Names(&self.names)).unwrap_or_else(|error| {
            self.error = Some(error);
            self.alarm.request();
            self.writer = None;
            T::default()
        })
    }
}

/// Translates from the solver's numbering to the user's.
#[derive(Clone, Copy)]
struct Names<'a>(&'a [Var]);

impl Names<'_> {
    #[inline]
    fn var(self, var: Var) -> Var {
        self.0.get(var.index()).copied().unwrap_or_else(|| {
            Var::new(var.index().checked_sub(AUXILIARY).expect("every variable has a name"))
        })
    }

    #[inline]
    fn lit(self, lit: Lit) -> Lit {
        self.var(lit.var()).lit(lit.is_positive())
    }

    fn constraint(self, constraint: &Constraint) -> Constraint {
        let terms = constraint.terms.iter().map(|&(coefficient, lit)| (coefficient, self.lit(lit)));
        Constraint { terms: terms.collect(), degree: constraint.degree }
    }

    fn image(self, image: Image) -> Image {
        match image {
            Image::Lit(lit) => Image::Lit(self.lit(lit)),
            Image::Constant(_) => image,
        }
    }

    fn witness(self, witness: &[(Var, Image)]) -> Vec<(Var, Image)> {
        witness.iter().map(|&(var, image)| (self.var(var), self.image(image))).collect()
    }

    fn cut(self, cut: Cut) -> Cut {
        match cut {
            Cut::Axiom(lit) => Cut::Axiom(self.lit(lit)),
            Cut::Weaken(var) => Cut::Weaken(self.var(var)),
            Cut::Id(_) | Cut::Add | Cut::Multiply(_) | Cut::Divide(_) | Cut::Saturate => cut,
        }
    }
}

/// Some checkers take a repeated literal for the start of a witness, and some refuse tautologies.
fn has_distinct_variables(clause: &[Lit]) -> bool {
    let mut vars: Vec<Var> = clause.iter().map(|lit| lit.var()).collect();
    vars.sort_unstable();
    vars.windows(2).all(|pair| pair[0] != pair[1])
}
