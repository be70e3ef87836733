//! Finds one-hot variables, and the tables that the clauses over a few of them make.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::formula::{Cnf, Lit};
use crate::structure::rivals::exclusions;

/// The most entries of a table.
const MAX_ENTRIES: usize = 20_000;

/// Clauses of which exactly one literal is true. Each is a variable whose values are the positions.
pub(super) struct Domains<'a> {
    pub(super) clauses: Vec<&'a [Lit]>,
    /// For each literal in one, that domain and its value.
    places: Vec<Option<(u32, u8)>>,
}

/// Which values the clauses over some domains of one size allow together.
pub(super) struct Table {
    pub(super) domains: Vec<usize>,
    pub(super) size: usize,
    /// By the number whose digits are the values, the first domain's lowest.
    pub(super) allowed: Vec<bool>,
}

impl<'a> Domains<'a> {
    /// Those of `candidates`, of at most eight literals, that binary clauses make domains.
    pub(super) fn new(cnf: &Cnf, candidates: Vec<&'a [Lit]>, budget: &mut Budget) -> Domains<'a> {
        budget.spend((cnf.len() + cnf.variables()) as u64 / 2);
        let all = Domains::of_disjoint(cnf, candidates);
        let mut pairs = vec![0u64; all.clauses.len()];
        for [a, b] in exclusions(cnf) {
            if let Some((domain, a)) = all.places[a.index()]
                && let Some((other, b)) = all.places[b.index()]
                && domain == other
            {
                pairs[domain as usize] |= 1 << (8 * a.min(b) + a.max(b));
            }
        }
        let is_whole = |(clause, pairs): &(&[Lit], u64)| {
            2 * pairs.count_ones() as usize == clause.len() * (clause.len() - 1)
        };
        Domains::of_disjoint(
            cnf,
            all.clauses.into_iter().zip(pairs).filter(is_whole).map(|entry| entry.0).collect(),
        )
    }

    fn of_disjoint(cnf: &Cnf, mut clauses: Vec<&'a [Lit]>) -> Domains<'a> {
        let (mut places, mut count) = (vec![None; 2 * cnf.variables()], 0);
        clauses.retain(|clause| {
            let is_new = clause
                .iter()
                .flat_map(|lit| lit.var().lits())
                .all(|lit| places[lit.index()].is_none());
            if is_new {
                clause
                    .iter()
                    .zip(0..)
                    .for_each(|(lit, value)| places[lit.index()] = Some((count, value)));
                count += 1;
            }
            is_new
        });
        Domains { clauses, places }
    }

    /// The domain of `lit`, and as bits the values under which it is false.
    fn falsifying(&self, lit: Lit) -> Option<(usize, u8)> {
        let own = self.places[lit.index()].map(|(domain, value)| (domain as usize, !(1 << value)));
        own.or(self.places[(!lit).index()].map(|(domain, value)| (domain as usize, 1 << value)))
    }

    /// The tables of `clauses` that have enough of them for an equation, the widest first.
    pub(super) fn tables<'c>(
        &self,
        clauses: impl Iterator<Item = &'c [Lit]>,
        budget: &mut Budget,
    ) -> Vec<Table> {
        let mut groups: FxHashMap<Vec<usize>, Vec<&[Lit]>> = FxHashMap::default();
        for clause in
            clauses.filter(|clause| clause.iter().all(|&lit| self.falsifying(lit).is_some()))
        {
            budget.spend(4 + clause.len() as u64);
            if budget.exhausted() {
                return Vec::new();
            }
            let mut domains: Vec<usize> =
                clause.iter().filter_map(|&lit| Some(self.falsifying(lit)?.0)).collect();
            domains.sort_unstable();
            domains.dedup();
            groups.entry(domains).or_default().push(clause);
        }
        let mut tables: Vec<Table> = groups
            .into_iter()
            .filter_map(|(domains, clauses)| self.table(domains, &clauses, budget))
            .collect();
        tables.sort_by_key(|table| std::cmp::Reverse(table.domains.len()));
        tables
    }

    fn table(&self, domains: Vec<usize>, clauses: &[&[Lit]], budget: &mut Budget) -> Option<Table> {
        let size = self.clauses[domains[0]].len();
        let entries =
            size.checked_pow(domains.len() as u32).filter(|&entries| entries <= MAX_ENTRIES)?;
        let is_even = domains.iter().all(|&domain| self.clauses[domain].len() == size);
        if domains.len() < 2 || !is_even || clauses.len() * size < entries || budget.exhausted() {
            return None;
        }
        let mut allowed = vec![true; entries];
        for clause in clauses {
            let mut forbidden = vec![0];
            for &domain in domains.iter().rev() {
                let own = clause
                    .iter()
                    .filter_map(|&lit| self.falsifying(lit))
                    .filter(|place| place.0 == domain);
                let bits = own.fold(u8::MAX, |bits, place| bits & place.1);
                let values = (0..size).filter(|value| bits >> value & 1 == 1);
                forbidden = values
                    .flat_map(|value| forbidden.iter().map(move |high| high * size + value))
                    .collect();
            }
            budget.spend((domains.len() + forbidden.len()) as u64);
            forbidden.into_iter().for_each(|entry| allowed[entry] = false);
        }
        Some(Table { domains, size, allowed })
    }
}
