//! Cutting planes in any proof format: inequalities that are proved by cases, added and divided.
//!
//! A format with arithmetic takes each step as it is. For any other, an inequality is held as a decision
//! diagram whose root is held as a unit. That takes many more lines, so an argument is first rehearsed
//! without writing, to count them.

use super::diagram::{self, Diagram, Ranks};
use super::extended::{Extender, Layer, TooLong};
use super::linear::{Constraint, ConstraintId, Cut};
use super::sink::Proof;
use super::writer::Reasoning;
use crate::budget::Budget;
use crate::formula::{Cnf, Image, Linear, Lit, Var};

/// An inequality that the proof holds.
pub(crate) struct Derived {
    pub(crate) linear: Linear,
    form: Form,
}

enum Form {
    Rehearsed,
    Constraint(ConstraintId),
    Diagram(Box<Diagram>),
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// With the lines that are still to be had.
    Rehearsal(f64),
    Constraints,
    Diagrams,
}

/// Writes one argument.
pub(crate) struct Calculus<'a> {
    out: Extender<'a>,
    budget: &'a Budget,
    mode: Mode,
    ranks: Ranks,
}

impl<'a> Calculus<'a> {
    /// The lines that `argument` would take in the format of `proof`, if that is no more than `limit`. A format
    /// with arithmetic takes any argument.
    pub(crate) fn rehearse(
        proof: &Proof,
        budget: &Budget,
        limit: u64,
        argument: impl FnOnce(&mut Calculus<'_>),
    ) -> Result<u64, TooLong> {
        if proof.supports(Reasoning::Arithmetic) {
            return Ok(0);
        }
        let mut blank = Proof::default();
        let mut calculus = Calculus {
            mode: Mode::Rehearsal(limit as f64),
            ..Calculus::new(&mut blank, budget, false)
        };
        argument(&mut calculus);
        match calculus.mode {
            Mode::Rehearsal(left) if left >= 0.0 => Ok(limit - left as u64),
            _ => Err(TooLong),
        }
    }

    /// See `Allowance` for `knows_root`.
    pub(crate) fn new(proof: &'a mut Proof, budget: &'a Budget, knows_root: bool) -> Calculus<'a> {
        let mode =
            if proof.supports(Reasoning::Arithmetic) { Mode::Constraints } else { Mode::Diagrams };
        Calculus { out: Extender::new(proof, knows_root), budget, mode, ranks: Ranks::default() }
    }

    /// Whether the call is halted, or a rehearsal has run out of lines. Steps then write nothing.
    pub(crate) fn has_given_up(&self) -> bool {
        self.budget.is_halted() || matches!(self.mode, Mode::Rehearsal(left) if left < 0.0)
    }

    /// Puts `vars` next in the order of all diagrams, unless they have a place.
    pub(crate) fn rank(&mut self, vars: impl Iterator<Item = Var>) {
        for var in vars.filter(|_| self.mode != Mode::Constraints) {
            let next = self.ranks.len() as u32;
            self.ranks.entry(var).or_insert(next);
        }
    }

    /// A new variable, for [`Calculus::define`].
    pub(crate) fn fresh(&mut self) -> Lit {
        self.out.proof.auxiliary().positive()
    }

    /// Adds a clause that is redundant with its first literal, whose variable is new.
    pub(crate) fn define(&mut self, clause: &[Lit]) {
        self.out.proof.add_redundant(clause);
    }

    /// Adds a clause that unit propagation implies without any inequality.
    pub(crate) fn lemma(&mut self, clause: &[Lit]) {
        self.out.proof.add(clause);
    }

    /// Deletes such a clause.
    pub(crate) fn forget(&mut self, clause: &[Lit]) {
        self.out.proof.delete(clause);
    }

    /// Holds an inequality of the formula, which only a format with arithmetic can have.
    pub(crate) fn given(&mut self, linear: Linear) -> Derived {
        debug_assert!(self.mode == Mode::Constraints);
        Derived {
            form: Form::Constraint(self.out.proof.derive_given(&constraint(&linear))),
            linear,
        }
    }

    /// A new variable that is true where all `factors` are.
    pub(crate) fn define_and(&mut self, factors: &[Lit]) -> Lit {
        let and = self.out.proof.auxiliary().positive();
        factors.iter().for_each(|&factor| self.out.proof.add_redundant(&[!and, factor]));
        let base: Vec<Lit> =
            [and].into_iter().chain(factors.iter().map(|&factor| !factor)).collect();
        self.out.proof.add_redundant(&base);
        and
    }

    /// Proves `linear`. Unit propagation must show it if one of `forced` is false, and otherwise under each
    /// assignment to `cases`: by a conflict, or by giving its variables values that satisfy it.
    pub(crate) fn by_cases(&mut self, linear: Linear, forced: &[Lit], cases: &[Var]) -> Derived {
        let mut lemmas = Cnf::default();
        forced.chunks(1).for_each(|unit| lemmas.add_clause(unit));
        add_case_lemmas(&mut Vec::new(), cases, &mut lemmas);
        self.by_lemmas(linear, &lemmas)
    }

    /// Proves `linear`. Unless it holds, unit propagation must show each of `lemmas` in turn and then a conflict.
    pub(crate) fn by_lemmas(&mut self, linear: Linear, lemmas: &Cnf) -> Derived {
        self.rank(linear.vars());
        let form = match &mut self.mode {
            Mode::Rehearsal(left) => {
                *left -= 2.0 * lemmas.len() as f64
                    + diagram::lines([&Linear::default(); 2], &linear, &self.ranks);
                Form::Rehearsed
            }
            Mode::Constraints => {
                Form::Constraint(self.out.proof.derive_by_lemmas(&constraint(&linear), lemmas))
            }
            Mode::Diagrams => {
                let (diagram, mut layer) =
                    (Diagram::new(&linear, &self.ranks, &mut self.out), Layer::default());
                for lemma in lemmas.clauses() {
                    let clause: Vec<Image> =
                        lemma.iter().map(|&lit| lit.into()).chain([diagram.root()]).collect();
                    self.out.lemma_by_cases(&mut layer, &clause, &[self.out.guard()]);
                }
                self.assert_root(diagram, layer)
            }
        };
        Derived { linear, form }
    }

    /// The sum of `parts`, each times its multiplier. Diagrams are added in a balanced tree, so parts whose
    /// variables cancel should be neighbours.
    pub(crate) fn sum(&mut self, parts: &[(u64, &Derived)]) -> Derived {
        if self.mode != Mode::Constraints && parts.len() > 2 {
            let halves = parts.split_at(parts.len() / 2);
            let [first, second] =
                [halves.0, halves.1].map(|half| (half.len() > 1).then(|| self.sum(half)));
            let own = |sum: &Option<Derived>, half: &[(u64, &Derived)]| {
                if sum.is_some() { 1 } else { half[0].0 }
            };
            let sum = self.sum(&[
                (own(&first, halves.0), first.as_ref().unwrap_or(halves.0[0].1)),
                (own(&second, halves.1), second.as_ref().unwrap_or(halves.1[0].1)),
            ]);
            first.into_iter().chain(second).for_each(|half| self.release(half));
            return sum;
        }
        let linear =
            Linear::sum(parts.iter().map(|&(multiplier, part)| (multiplier, &part.linear)));
        if parts.is_empty() {
            return self.by_cases(linear, &[], &[]);
        }
        let premises: Vec<&Derived> = parts.iter().map(|part| part.1).collect();
        self.infer(linear, &premises, |cuts| {
            for (at, &(multiplier, part)) in parts.iter().enumerate() {
                cuts.extend(part.id());
                if multiplier > 1 {
                    cuts.push(Cut::Multiply(multiplier));
                }
                if at > 0 {
                    cuts.push(Cut::Add);
                }
            }
        })
    }

    /// As [`Calculus::sum`], for parts that are needed no more.
    pub(crate) fn sum_and_release(&mut self, parts: Vec<(u64, Derived)>) -> Derived {
        let sum = self
            .sum(&parts.iter().map(|(multiplier, part)| (*multiplier, part)).collect::<Vec<_>>());
        parts.into_iter().for_each(|(_, part)| self.release(part));
        sum
    }

    /// Drops from `premise` the variables of `axioms`, which has their terms negated.
    pub(crate) fn weaken(&mut self, premise: &Derived, axioms: &Linear) -> Derived {
        let linear = Linear::sum([(1, &premise.linear), (1, axioms)]);
        self.infer(linear, &[premise], |cuts| {
            cuts.extend(premise.id().into_iter().chain(axioms.vars().map(Cut::Weaken)))
        })
    }

    /// Adds to `premise` the terms of `axioms`, a sum that no values make negative, and divides by `divisor`.
    pub(crate) fn divide(&mut self, premise: &Derived, axioms: &Linear, divisor: u64) -> Derived {
        let linear = Linear::sum([(1, &premise.linear), (1, axioms)]).divided(divisor);
        self.rank(linear.vars());
        self.infer(linear, &[premise], |cuts| {
            cuts.extend(premise.id());
            for (weight, lit) in axioms.weights() {
                cuts.extend([Cut::Axiom(lit), Cut::Multiply(weight as u64), Cut::Add]);
            }
            cuts.push(Cut::Divide(divisor));
        })
    }

    /// Adds a clause that unit propagation implies, given the inequalities that are held.
    pub(crate) fn conclude(&mut self, clause: &[Lit]) {
        match self.mode {
            _ if self.has_given_up() => {}
            // The empty clause is the kernel's to add.
            Mode::Diagrams if clause.is_empty() => self.out.proof.add(&[self.out.guard()]),
            _ if clause.is_empty() => {}
            Mode::Diagrams => self.out.proof.add_by_cases(clause, &[self.out.guard().var()], &[]),
            _ => self.out.proof.add(clause),
        }
    }

    pub(crate) fn release(&mut self, derived: Derived) {
        match derived.form {
            Form::Rehearsed => {}
            Form::Constraint(id) => self.out.proof.delete_constraints(&[id]),
            Form::Diagram(diagram) => self.out.retire(diagram.definitions),
        }
    }

    /// Derives `linear`, which follows from one or two `premises`, or by the `cuts` from any number.
    fn infer(
        &mut self,
        linear: Linear,
        premises: &[&Derived],
        cuts: impl FnOnce(&mut Vec<Cut>),
    ) -> Derived {
        let is_over = self.has_given_up()
            || premises.iter().any(|premise| matches!(premise.form, Form::Rehearsed));
        let form = match &mut self.mode {
            Mode::Rehearsal(left) => {
                let nothing = Linear::default();
                let premises =
                    [0, 1].map(|at| premises.get(at).map_or(&nothing, |premise| &premise.linear));
                *left -= diagram::lines(premises, &linear, &self.ranks);
                Form::Rehearsed
            }
            _ if is_over => Form::Rehearsed,
            Mode::Constraints => {
                let mut list = Vec::new();
                cuts(&mut list);
                Form::Constraint(self.out.proof.derive_by_cuts(&list))
            }
            Mode::Diagrams => {
                let (result, always) =
                    (Diagram::new(&linear, &self.ranks, &mut self.out), Diagram::constant(true));
                let [first, second] =
                    [0, 1].map(|at| match premises.get(at).map(|premise| &premise.form) {
                        Some(Form::Diagram(diagram)) => diagram,
                        _ => &always,
                    });
                let lemmas = diagram::imply([first, second, &result], &mut self.out);
                self.assert_root(result, lemmas)
            }
        };
        Derived { linear, form }
    }

    /// Holds the root as a unit, which `lemmas` imply.
    fn assert_root(&mut self, mut diagram: Diagram, lemmas: Layer) -> Form {
        let root = diagram.root();
        self.out.lemma(&mut diagram.definitions, &[root]);
        self.out.retire(lemmas);
        Form::Diagram(Box::new(diagram))
    }
}

impl Derived {
    fn id(&self) -> Option<Cut> {
        if let Form::Constraint(id) = self.form { Some(Cut::Id(id)) } else { None }
    }
}

fn constraint(linear: &Linear) -> Constraint {
    Constraint { terms: linear.weights().collect(), degree: linear.degree() }
}

/// The lemmas of [`Proof::add_by_cases`] for `clause`, in order.
fn add_case_lemmas(clause: &mut Vec<Lit>, cases: &[Var], lemmas: &mut Cnf) {
    let Some((&var, rest)) = cases.split_first() else { return };
    if rest.contains(&var) {
        return add_case_lemmas(clause, rest, lemmas);
    }
    for lit in var.lits() {
        clause.push(lit);
        add_case_lemmas(clause, rest, lemmas);
        if lit.is_positive() {
            lemmas.add_clause(clause);
        }
        clause.pop();
    }
}
