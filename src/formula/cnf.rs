//! A formula in conjunctive normal form, stored flat.

use std::io::{self, Write};

use super::Lit;

/// A list of clauses, kept exactly as given: in order, with repeated literals and tautologies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    /// Above the index of every variable in `lits`.
    variables: usize,
    lits: Vec<Lit>,
    /// Where each clause ends in `lits`. The next one starts there.
    ends: Vec<u32>,
}

impl Cnf {
    /// The most literals that one formula holds, over all its clauses.
    pub const MAX_LITERALS: usize = u32::MAX as usize;

    /// A formula without clauses over `variables` variables. Allocates nothing.
    pub fn new(variables: usize) -> Cnf {
        Cnf { variables, ..Cnf::default() }
    }

    /// A formula from the literals of all clauses and the position at which each clause ends.
    pub(crate) fn from_parts(variables: usize, lits: Vec<Lit>, ends: Vec<u32>) -> Cnf {
        debug_assert!(lits.iter().all(|lit| lit.var().index() < variables));
        debug_assert!(ends.is_sorted() && ends.last().map_or(0, |&end| end as usize) == lits.len());
        Cnf { variables, lits, ends }
    }

    /// A formula from clauses of DIMACS numbers.
    ///
    /// # Panics
    /// If a number is no literal; this is for formulas written in the source.
    pub fn from_dimacs<C: AsRef<[i32]>>(clauses: impl IntoIterator<Item = C>) -> Cnf {
        let mut cnf = Cnf::default();
        let lit = |&number: &i32| Lit::from_dimacs(number).expect("a DIMACS literal");
        for clause in clauses {
            cnf.add_clause(&clause.as_ref().iter().map(lit).collect::<Vec<Lit>>());
        }
        cnf
    }

    /// The number of variables: those declared, or the largest used if that is more.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Raises the number of variables to at least `variables`.
    pub fn declare_variables(&mut self, variables: usize) {
        self.variables = self.variables.max(variables);
    }

    /// Makes room for exactly this much more. A large array that grows by doubling holds memory beyond its
    /// end, up to a huge page.
    pub(crate) fn reserve(&mut self, clauses: usize, literals: usize) {
        self.ends.reserve_exact(clauses);
        self.lits.reserve_exact(literals);
    }

    /// Drops all clauses and variables, and keeps the memory.
    pub fn clear(&mut self) {
        self.variables = 0;
        self.lits.clear();
        self.ends.clear();
    }

    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no clause.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The literals of all clauses, back to back.
    pub fn literals(&self) -> &[Lit] {
        &self.lits
    }

    /// Appends a clause.
    ///
    /// # Panics
    /// Past [`Cnf::MAX_LITERALS`].
    #[inline]
    pub fn add_clause(&mut self, clause: &[Lit]) {
        for &lit in clause {
            self.variables = self.variables.max(lit.var().index() + 1);
        }
        self.lits.extend_from_slice(clause);
        let end = u32::try_from(self.lits.len()).expect("at most MAX_LITERALS literals");
        self.ends.push(end);
    }

    /// Puts `rename` of each literal in its place.
    pub(crate) fn rename(&mut self, rename: impl Fn(Lit) -> Lit) {
        self.lits.iter_mut().for_each(|lit| *lit = rename(*lit));
        self.variables = self.lits.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
    }

    /// The clause at this zero-based position.
    #[inline]
    pub fn clause(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.lits[start as usize..self.ends[index] as usize]
    }

    /// The clauses in order.
    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = &[Lit]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.clause(index))
    }

    /// Writes the header and the clauses in DIMACS. `out` should be buffered.
    pub fn write_dimacs(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.len())?;
        let mut digits = itoa::Buffer::new();
        for clause in self.clauses() {
            for lit in clause {
                out.write_all(digits.format(lit.to_dimacs()).as_bytes())?;
                out.write_all(b" ")?;
            }
            out.write_all(b"0\n")?;
        }
        Ok(())
    }
}
