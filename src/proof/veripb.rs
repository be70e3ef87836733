//! VeriPB proofs, format version 3 (Bogaerts, Gocht, McCreesh and Nordström, "Certified
//! Dominance and Symmetry Breaking for Combinatorial Optimisation").
//!
//! Clauses are deleted by their literals, and constraints are named by their distance from the
//! newest one. So the writer keeps no table of clauses and need not know the formula's size.

use std::io::{self, Write};

use super::buffer::StepBuffer;
use super::{Constraint, ConstraintId, Cut, Derivation, Image, ProofWriter, Reasoning};
use crate::formula::{Lit, Var};

/// Writes a VeriPB proof, with a buffer of its own.
pub struct VeripbWriter<W> {
    buffer: StepBuffer<W>,
    /// The number of constraints derived so far, which is also the next one's id.
    derived: u64,
    empty_clause: Option<ConstraintId>,
}

impl<W: Write> VeripbWriter<W> {
    /// A writer to `out`.
    pub fn new(out: W) -> VeripbWriter<W> {
        let mut buffer = StepBuffer::new(out);
        buffer.text("pseudo-Boolean proof version 3.0\n");
        VeripbWriter { buffer, derived: 0, empty_clause: None }
    }

    fn lit(&mut self, lit: Lit) {
        self.buffer.text(if lit.is_positive() { "x" } else { "~x" });
        self.buffer.number(lit.var().to_dimacs());
    }

    fn id(&mut self, id: ConstraintId) {
        self.buffer.text("-");
        self.buffer.number(self.derived - id.0);
    }

    fn clause(&mut self, rule: &str, clause: &[Lit]) {
        self.buffer.text(rule);
        for &lit in clause {
            self.buffer.text("1 ");
            self.lit(lit);
        }
        self.buffer.text(">= 1 ");
    }

    fn constraint(&mut self, rule: &str, constraint: &Constraint) {
        self.buffer.text(rule);
        for &(coefficient, lit) in &constraint.terms {
            self.buffer.number(coefficient);
            self.lit(lit);
        }
        self.buffer.text(">= ");
        self.buffer.number(constraint.degree);
    }

    fn witness(&mut self, witness: &[(Var, Image)]) {
        self.buffer.text(": ");
        for &(var, image) in witness {
            self.lit(var.positive());
            self.buffer.text("-> ");
            match image {
                Image::Constant(value) => self.buffer.number(u8::from(value)),
                Image::Lit(lit) => self.lit(lit),
            }
        }
    }

    fn cut(&mut self, cut: Cut) {
        match cut {
            Cut::Id(id) => self.id(id),
            Cut::Axiom(lit) => self.lit(lit),
            Cut::Add => self.buffer.text("+ "),
            Cut::Multiply(factor) => {
                self.buffer.number(factor);
                self.buffer.text("* ");
            }
            Cut::Divide(divisor) => {
                self.buffer.number(divisor);
                self.buffer.text("d ");
            }
            Cut::Saturate => self.buffer.text("s "),
            Cut::Weaken(var) => {
                self.lit(var.positive());
                self.buffer.text("w ");
            }
        }
    }

    fn end_rule(&mut self) -> io::Result<()> {
        self.buffer.text(";\n");
        self.buffer.end_step()
    }

    fn end_derivation(&mut self) -> io::Result<ConstraintId> {
        let id = ConstraintId(self.derived);
        self.derived += 1;
        self.end_rule().map(|()| id)
    }
}

impl<W: Write + Send> ProofWriter for VeripbWriter<W> {
    fn supports(&self, _: Reasoning) -> bool {
        true
    }

    fn add_implied(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.clause("rup ", clause);
        let id = self.end_derivation()?;
        if clause.is_empty() {
            self.empty_clause = Some(id);
        }
        Ok(())
    }

    fn add_redundant(&mut self, clause: &[Lit]) -> io::Result<()> {
        let Some(pivot) = clause.first() else { return self.add_implied(clause) };
        self.add_witnessed(clause, &[(pivot.var(), Image::Constant(pivot.is_positive()))])
    }

    fn add_witnessed(&mut self, clause: &[Lit], witness: &[(Var, Image)]) -> io::Result<()> {
        self.clause("red ", clause);
        self.witness(witness);
        self.end_derivation().map(drop)
    }

    fn delete(&mut self, clause: &[Lit]) -> io::Result<()> {
        self.clause("del spec ", clause);
        self.end_rule()
    }

    fn derive(&mut self, derivation: Derivation<'_>) -> io::Result<ConstraintId> {
        match derivation {
            Derivation::Implied(constraint) => self.constraint("rup ", constraint),
            Derivation::ByLemmas(constraint, lemmas) if lemmas.is_empty() => {
                self.constraint("rup ", constraint)
            }
            Derivation::ByLemmas(constraint, lemmas) => {
                self.constraint("pbc ", constraint);
                self.buffer.text(": subproof\n");
                for lemma in lemmas.clauses().chain([&[][..]]) {
                    self.clause("rup ", lemma);
                    self.buffer.text(";\n");
                }
                self.buffer.text("qed ");
                // The negation and the empty clause take an id each, like the lemmas.
                self.derived += lemmas.len() as u64 + 2;
            }
            Derivation::Given(constraint) => self.constraint("ia ", constraint),
            Derivation::Cuts(cuts) => {
                self.buffer.text("pol ");
                cuts.iter().for_each(|&cut| self.cut(cut));
            }
        }
        self.end_derivation()
    }

    fn delete_constraints(&mut self, ids: &[ConstraintId]) -> io::Result<()> {
        self.buffer.text("del id ");
        ids.iter().for_each(|&id| self.id(id));
        self.end_rule()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.buffer.text("output NONE ;\n");
        match self.empty_clause {
            Some(id) => {
                self.buffer.text("conclusion UNSAT : ");
                self.id(id);
            }
            None => self.buffer.text("conclusion NONE "),
        }
        self.buffer.text(";\nend pseudo-Boolean proof ;\n");
        self.buffer.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::formula::Cnf;
    use crate::proof::Proof;

    fn written(steps: impl FnOnce(&mut Proof)) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut proof = Proof::new(Box::new(VeripbWriter::new(file.reopen().unwrap())), 3);
        steps(&mut proof);
        proof.finish().unwrap();
        fs::read_to_string(file).unwrap()
    }

    /// VeriPB accepts this text for the clauses (2 3), (2 -3), (-2 3) and (-2 -3).
    #[test]
    fn every_rule_is_written_in_the_users_numbering() {
        let text = written(|proof| {
            proof.renumber(&[Var::new(2), Var::new(1)]);
            let (a, b) = (Var::new(0).positive(), Var::new(1).positive());
            let fresh = proof.auxiliary();
            proof.renumber(&[Var::new(0), Var::new(1)]);
            let first = proof.derive_implied(&Constraint::clause(&[a, b]));
            let second = proof.derive_implied(&Constraint::clause(&[a, !b]));
            proof.add_redundant(&[fresh.positive(), b]);
            proof.add_witnessed(&[a, !b], &[(a.var(), Image::Lit(b)), (b.var(), Image::Lit(a))]);
            let both = Constraint { terms: vec![(2, a), (1, b)], degree: 2 };
            proof.derive_by_lemmas(&both, &Cnf::from_dimacs([[2]]));
            let sum = [Cut::Id(first), Cut::Id(second), Cut::Add, Cut::Multiply(3), Cut::Divide(2)];
            let rest = [Cut::Axiom(!b), Cut::Add, Cut::Weaken(b.var()), Cut::Saturate];
            proof.derive_by_cuts(&[&sum[..], &rest].concat());
            proof.delete_constraints(&[first, second]);
            proof.delete(&[a, b]);
            proof.add(&[]);
        });
        let expected = "pseudo-Boolean proof version 3.0
rup 1 x3 1 x2 >= 1 ;
rup 1 x3 1 ~x2 >= 1 ;
red 1 x4 1 x2 >= 1 : x4 -> 1 ;
red 1 x3 1 ~x2 >= 1 : x3 -> x2 x2 -> x3 ;
pbc 2 x3 1 x2 >= 2 : subproof
rup 1 x2 >= 1 ;
rup >= 1 ;
qed ;
pol -8 -7 + 3 * 2 d ~x2 + x2 w s ;
del id -9 -8 ;
del spec 1 x3 1 x2 >= 1 ;
rup >= 1 ;
output NONE ;
conclusion UNSAT : -1 ;
end pseudo-Boolean proof ;
";
        assert_eq!(text, expected);
    }

    #[test]
    fn a_proof_without_the_empty_clause_concludes_nothing() {
        let text = written(|proof| proof.add(&[Var::new(0).positive()]));
        assert!(text.ends_with("conclusion NONE ;\nend pseudo-Boolean proof ;\n"), "{text}");
    }
}
