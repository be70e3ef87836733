//! Reads tables as linear equations.
//!
//! The clauses do not say which literal of a domain stands for which number. Any labels will do that
//! differ from the intended ones by a factor and a shift, and the first equation with a domain gives such.

use super::domains::Table;
use crate::formula::Var;
use crate::proof::Congruence;

/// For each domain, the number of each value, or nothing as yet.
pub(super) struct Labels(pub(super) Vec<Vec<u8>>);

impl Labels {
    /// The equation that says what `table` says, with the domains as variables, if there is one.
    pub(super) fn equation(&mut self, table: &Table) -> Option<Congruence> {
        let (prime, places) = (table.size, 0..table.domains.len());
        let base = table.allowed.iter().position(|&allowed| allowed)?;
        let mut labels: Vec<Vec<u8>> =
            table.domains.iter().map(|&domain| self.0[domain].clone()).collect();
        let anchor = labels.iter().position(|labels| !labels.is_empty()).unwrap_or(0);
        if labels[anchor].is_empty() {
            labels[anchor] = first_labels(table, base)?;
        }
        let mut weights = vec![1; places.len()];
        for place in places.clone().filter(|&place| place != anchor) {
            // What each value adds to the sum is what the anchor must take off.
            let share = |value: usize| {
                let entry = complete(table, with(table, base, place, value), anchor)?;
                Some((prime as u8 - labels[anchor][digit(table, entry, anchor)]) % prime as u8)
            };
            let shares: Vec<u8> = (0..prime).map(share).collect::<Option<_>>()?;
            if labels[place].is_empty() {
                labels[place] = shares;
            } else {
                let share = |label: u8| {
                    Some(shares[labels[place].iter().position(|&other| other == label)?])
                };
                weights[place] = (prime as u8 + share(1)? - share(0)?) % prime as u8;
            }
        }
        let sum = |entry: usize| {
            let term = |place: usize| {
                usize::from(weights[place] * labels[place][digit(table, entry, place)])
            };
            places.clone().map(term).sum::<usize>() % prime
        };
        let residue = sum(base);
        let is_exact = table
            .allowed
            .iter()
            .enumerate()
            .all(|(entry, &allowed)| allowed == (sum(entry) == residue));
        if !is_exact
            || !labels.iter().all(|labels| (0..prime as u8).all(|label| labels.contains(&label)))
        {
            return None;
        }
        table.domains.iter().zip(labels).for_each(|(&domain, labels)| self.0[domain] = labels);
        let terms = table.domains.iter().map(|&domain| Var::new(domain).positive()).zip(weights);
        Some(Congruence::new(terms, residue as u8, prime as u8))
    }
}

/// Labels for the first domain. One fixed change of the second, with the third as it is, shifts the
/// first by a constant, which is taken for one.
fn first_labels(table: &Table, base: usize) -> Option<Vec<u8>> {
    let mut labels: Vec<u8> = (0..table.size as u8).collect();
    if table.domains.len() > 2 {
        let (changed, mut value) = ((digit(table, base, 1) + 1) % table.size, 0);
        for label in 0..table.size as u8 {
            labels[value] = label;
            let entry = complete(table, with(table, base, 0, value), 2)?;
            value = digit(table, complete(table, with(table, entry, 1, changed), 0)?, 0);
        }
    }
    Some(labels)
}

fn digit(table: &Table, entry: usize, place: usize) -> usize {
    entry / table.size.pow(place as u32) % table.size
}

fn with(table: &Table, entry: usize, place: usize, value: usize) -> usize {
    let unit = table.size.pow(place as u32);
    entry - unit * digit(table, entry, place) + unit * value
}

/// An allowed entry that differs from `entry` at most in `place`.
fn complete(table: &Table, entry: usize, place: usize) -> Option<usize> {
    (0..table.size)
        .map(|value| with(table, entry, place, value))
        .find(|&entry| table.allowed[entry])
}
