//! What the ranks tell each other in one exchange. Two ranks' news merge into no more clauses than one may send, the
//! shortest, so a rank's traffic does not grow with their number (Schreiber and Sanders, "Scalable SAT Solving in the
//! Cloud").

use std::io;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ledger::Mark;
use super::parcel::{Briefing, Parcel};
use super::wire::{Reader, Words};
use crate::formula::{Cnf, Lit, fingerprint};
use crate::kernel::Exports;

pub(super) struct News {
    /// Whether some rank's work is over.
    pub(super) is_over: bool,
    /// The most literals of all clauses together.
    volume: usize,
    marks: Vec<Mark>,
    exports: Exports,
    /// The words of a briefing, or none. Only rank 0 has any.
    briefing: Vec<u32>,
}

impl News {
    pub(super) fn of(parcels: &[Arc<Parcel>], volume: usize, is_over: bool) -> News {
        let briefing = parcels.iter().rev().find_map(|parcel| parcel.briefing.as_deref());
        News {
            is_over,
            volume,
            marks: parcels.iter().flat_map(|parcel| parcel.marks.iter().copied()).collect(),
            exports: shortest(parcels.iter().flat_map(|parcel| parcel.exports.iter()), volume),
            briefing: briefing.map(write_briefing).unwrap_or_default().0,
        }
    }

    /// The bytes of its clauses and marks.
    pub(super) fn bytes(&self) -> u64 {
        let clauses = self.exports.clauses();
        (size_of::<u32>() * (self.marks.len() + 2 * clauses.len() + clauses.literals().len()))
            as u64
    }

    pub(super) fn into_parcel(self, wants_briefing: bool) -> io::Result<Parcel> {
        let has_briefing = wants_briefing && !self.briefing.is_empty();
        let briefing =
            has_briefing.then(|| read_briefing(Reader::new(&self.briefing))).transpose()?;
        Ok(Parcel {
            exports: self.exports,
            marks: self.marks,
            briefing: briefing.map(Arc::new),
            conflicts: 0,
        })
    }

    pub(super) fn write(self) -> Vec<u32> {
        let mut words = Words::default();
        words.flag(self.is_over);
        words.number(self.volume);
        words.list(self.marks.iter().map(|mark| mark.0));
        words.number(self.exports.clauses().len());
        for (lits, glue) in self.exports.iter() {
            words.number(glue.into());
            words.clause(lits);
        }
        words.0.extend(self.briefing);
        words.0
    }

    pub(super) fn read(words: &[u32]) -> io::Result<News> {
        let (mut reader, mut exports) = (Reader::new(words), Exports::default());
        let (is_over, volume) = (reader.flag()?, reader.number()?);
        let marks = reader.list()?.iter().copied().map(Mark).collect();
        for _ in 0..reader.number()? {
            let glue = reader.number()? as u8;
            exports.push(&reader.lits()?, glue);
        }
        Ok(News { is_over, volume, marks, exports, briefing: reader.rest().to_vec() })
    }
}

/// Merges the words of two [`News`]. Garbled ones give none, which no rank can read.
pub(super) fn merge(first: &[u32], second: &[u32]) -> Vec<u32> {
    let (Ok(first), Ok(second)) = (News::read(first), News::read(second)) else {
        return Vec::new();
    };
    let volume = first.volume.max(second.volume);
    let news = News {
        is_over: first.is_over || second.is_over,
        volume,
        marks: [first.marks, second.marks].concat(),
        exports: shortest(first.exports.iter().chain(second.exports.iter()), volume),
        briefing: [first.briefing, second.briefing].concat(),
    };
    news.write()
}

/// The shortest of `clauses`, each once, with up to `literals` in all.
fn shortest<'a>(clauses: impl Iterator<Item = (&'a [Lit], u8)>, mut literals: usize) -> Exports {
    let mut seen = FxHashSet::default();
    let mut sorted: Vec<(&[Lit], u8)> =
        clauses.filter(|(lits, _)| seen.insert(fingerprint(lits))).collect();
    sorted.sort_by_key(|&(lits, glue)| (lits.len(), glue));
    let fits = |(lits, _): &(&[Lit], u8)| {
        literals.checked_sub(lits.len()).map(|left| literals = left).is_some()
    };
    sorted.into_iter().take_while(fits).collect()
}

fn write_briefing(briefing: &Briefing) -> Words {
    debug_assert!(briefing.bounds.is_empty(), "ranks get bounds as clauses");
    let mut words = Words::default();
    words.number(briefing.edition);
    words.number(briefing.last_helper);
    words.flag(briefing.is_last);
    words.list(briefing.variables.iter().map(|var| var.positive().code()));
    words.clause(&briefing.assumptions);
    words.clauses(briefing.formula.clauses());
    words.clauses(briefing.cubes.clauses());
    words
}

fn read_briefing(mut reader: Reader<'_>) -> io::Result<Briefing> {
    let (edition, last_helper, is_last) = (reader.number()?, reader.number()?, reader.flag()?);
    let (variables, assumptions) =
        (reader.lits()?.into_iter().map(Lit::var).collect(), reader.lits()?);
    let (mut formula, mut cubes) = (Cnf::default(), Cnf::default());
    reader.clauses(&mut formula)?;
    reader.clauses(&mut cubes)?;
    Ok(Briefing {
        edition,
        last_helper,
        is_last,
        variables,
        formula,
        bounds: Vec::new(),
        assumptions,
        cubes: Arc::new(cubes),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_news_of_many_ranks_are_their_shortest_clauses_and_all_their_marks() {
        let of_rank = |rank: i32| {
            let cnf = Cnf::from_dimacs([vec![rank, 1000, 1001], vec![999], vec![rank, -1000]]);
            let exports = cnf.clauses().map(|lits| (lits, 2)).collect();
            let parcel = Parcel { exports, marks: vec![Mark(rank as u32)], ..Parcel::default() };
            News::of(&[Arc::new(parcel)], 8, rank == 77).write()
        };
        let merged = (1..=100).map(of_rank).reduce(|all, next| merge(&all, &next)).unwrap();
        let news = News::read(&merged).unwrap();
        assert!(news.is_over && news.marks.len() == 100);
        assert_eq!(
            news.exports.iter().map(|(lits, _)| lits.len()).collect::<Vec<_>>(),
            [1, 2, 2, 2]
        );
    }
}
