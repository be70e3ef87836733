//! The way back from a model of a simplified formula to one of the original (Järvisalo, Heule and
//! Biere, "Inprocessing Rules").
//!
//! Users store maps, so every later release must read what [`ExtensionMap::write`] has written.

use std::io::{self, Write};

use super::{Cnf, Lit, Model};

/// Turns models of a simplified formula into models of the original.
///
/// It is a list of clauses, each with a witness. They are taken in order, and where a clause is
/// false, the literals of its witness are made true. The clauses of the simplified formula come
/// first and have no witness, so that a model of some other formula is noticed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ExtensionMap {
    clauses: Cnf,
    witnesses: Cnf,
    /// The original's variables, if that is known. Later ones are the solver's.
    variables: Option<usize>,
    /// The variables that the simplified formula declares.
    simplified: usize,
}

/// A clause of the simplified formula that a supposed model of it does not satisfy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is no model of the simplified formula: it breaks clause {}", .0 + 1)]
pub struct Misfit(usize);

impl ExtensionMap {
    pub(crate) const VERSION: u64 = 1;

    pub(crate) fn push(&mut self, clause: &[Lit], witness: &[Lit]) {
        self.clauses.add_clause(clause);
        self.witnesses.add_clause(witness);
    }

    /// This map, for an original and a simplified formula with so many variables.
    pub(crate) fn between(self, original: usize, simplified: usize) -> ExtensionMap {
        ExtensionMap { variables: Some(original), simplified, ..self }
    }

    /// The number of the original's variables. A map from CaDiCaL does not say.
    pub fn variables(&self) -> Option<usize> {
        self.variables
    }

    /// Whether it has neither a header nor an entry, as when CaDiCaL has removed nothing.
    #[doc(hidden)]
    pub fn is_blank(&self) -> bool {
        self.variables.is_none() && self.clauses.is_empty()
    }

    /// The highest variable of the simplified formula or of an entry.
    #[doc(hidden)]
    pub fn mentioned(&self) -> usize {
        self.clauses.variables().max(self.witnesses.variables()).max(self.simplified)
    }

    /// The model of the original that `model` of the simplified formula stands for.
    pub fn extend(&self, mut model: Model) -> Result<Model, Misfit> {
        for (index, (clause, witness)) in
            self.clauses.clauses().zip(self.witnesses.clauses()).enumerate()
        {
            if !clause.iter().any(|&lit| model.satisfies(lit)) {
                if witness.is_empty() {
                    return Err(Misfit(index));
                }
                witness.iter().for_each(|&lit| model.set(lit));
            }
        }
        Ok(model)
    }

    /// Writes the map as text. `out` should be buffered.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (version, variables) =
            (ExtensionMap::VERSION, self.variables.unwrap_or(self.mentioned()));
        let (simplified, entries) = (self.simplified, self.clauses.len());
        writeln!(
            out,
            "c satsolve map version {version} variables {variables} simplified {simplified} entries {entries}"
        )?;
        let mut digits = itoa::Buffer::new();
        for (clause, witness) in self.clauses.clauses().zip(self.witnesses.clauses()) {
            for (list, end) in [(clause, b"0 "), (witness, b"0\n")] {
                for lit in list {
                    out.write_all(digits.format(lit.to_dimacs()).as_bytes())?;
                    out.write_all(b" ")?;
                }
                out.write_all(end)?;
            }
        }
        Ok(())
    }
}
