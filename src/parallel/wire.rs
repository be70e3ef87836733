//! Numbers, clauses and formulas as the 32-bit words that travel between processes.
//!
//! All processes of a job run the same program, so this is no stored format.

use std::io;

use crate::formula::{Cnf, Lit};

/// A message being written.
#[derive(Debug, Default)]
pub(super) struct Words(pub(super) Vec<u32>);

impl Words {
    pub(super) fn number(&mut self, number: usize) {
        self.0.push(u32::try_from(number).expect("a formula's counts fit a word"));
    }

    pub(super) fn flag(&mut self, flag: bool) {
        self.0.push(flag.into());
    }

    pub(super) fn list(&mut self, words: impl ExactSizeIterator<Item = u32>) {
        self.number(words.len());
        self.0.extend(words);
    }

    pub(super) fn clause(&mut self, lits: &[Lit]) {
        self.list(lits.iter().map(|lit| lit.code()));
    }

    pub(super) fn clauses<'a>(&mut self, clauses: impl ExactSizeIterator<Item = &'a [Lit]>) {
        self.number(clauses.len());
        clauses.for_each(|clause| self.clause(clause));
    }
}

/// The part of a message still to be read.
pub(super) struct Reader<'a>(&'a [u32]);

pub(super) fn garbled() -> io::Error {
    io::Error::other("cannot read another rank's message; do all ranks run the same program?")
}

impl<'a> Reader<'a> {
    pub(super) fn new(words: &'a [u32]) -> Reader<'a> {
        Reader(words)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn rest(self) -> &'a [u32] {
        self.0
    }

    pub(super) fn number(&mut self) -> io::Result<usize> {
        self.0.split_off_first().map(|&word| word as usize).ok_or_else(garbled)
    }

    pub(super) fn flag(&mut self) -> io::Result<bool> {
        Ok(self.number()? != 0)
    }

    pub(super) fn lits(&mut self) -> io::Result<Vec<Lit>> {
        Ok(self.list()?.iter().map(|&code| Lit::from_code(code)).collect())
    }

    pub(super) fn list(&mut self) -> io::Result<&'a [u32]> {
        let length = self.number()?;
        self.0.split_off(..length).ok_or_else(garbled)
    }

    pub(super) fn clause(&mut self, lits: &mut Vec<Lit>) -> io::Result<()> {
        lits.clear();
        lits.extend(self.list()?.iter().map(|&code| Lit::from_code(code)));
        Ok(())
    }

    /// Appends to `cnf` what [`Words::clauses`] wrote.
    pub(super) fn clauses(&mut self, cnf: &mut Cnf) -> io::Result<()> {
        let mut lits = Vec::new();
        for _ in 0..self.number()? {
            self.clause(&mut lits)?;
            cnf.add_clause(&lits);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_reads_back_and_no_part_of_it_does() {
        let cnf = Cnf::from_dimacs([vec![1, -7], vec![], vec![300_000]]);
        let mut words = Words::default();
        words.clauses(cnf.clauses());
        for length in 0..=words.0.len() {
            let mut read = Cnf::default();
            let is_whole = Reader::new(&words.0[..length]).clauses(&mut read).is_ok();
            assert_eq!([is_whole, read == cnf], [length == words.0.len(); 2]);
        }
    }
}
