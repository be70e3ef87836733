//! Which glues count as good (Audemard and Simon, "Predicting Learnt Clauses Quality in Modern SAT
//! Solvers"; tiers after Oh, "Between SAT and UNSAT"). Glues differ widely between formulas, so
//! the limits follow the glues of the clauses that analysis really uses.

use super::mode::Mode;
use crate::kernel::Header;
use crate::options::Reduce;

/// The usage of a clause just used. Each reduction takes one off.
pub(super) const FRESH: u8 = 31;

const MAX_GLUE: usize = 127;

/// The glue limits, and the histograms behind them.
#[derive(Clone, Debug)]
pub(super) struct Tiers {
    uses: [[u64; MAX_GLUE + 1]; 2],
    mode: Mode,
    /// BerkMin's reduction wants the number of uses, not the time of the last.
    counts_uses: bool,
}

impl Tiers {
    pub(super) fn new(policy: Reduce) -> Tiers {
        Tiers { uses: [[0; _]; 2], mode: Mode::Focused, counts_uses: policy == Reduce::Berkmin }
    }

    pub(super) fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
    }

    pub(super) fn initial_usage(&self) -> u8 {
        if self.counts_uses { 0 } else { FRESH }
    }

    #[inline]
    pub(super) fn note_use(&mut self, header: &mut Header) {
        header.usage = if self.counts_uses { header.usage.saturating_add(1) } else { FRESH };
        self.uses[self.mode as usize][usize::from(header.glue).min(MAX_GLUE)] += 1;
    }

    /// The smallest glues that cover half and nine tenths of the uses in `mode`.
    pub(super) fn limits(&self, mode: Mode) -> [u8; 2] {
        let uses = &self.uses[mode as usize];
        let total: u64 = uses.iter().sum();
        if total == 0 {
            return [2, 6];
        }
        [5, 9].map(|tenths| {
            let mut covered = 0;
            let covers = |count: &u64| {
                covered += count;
                10 * covered >= tenths * total
            };
            uses.iter().position(covers).unwrap_or(MAX_GLUE) as u8
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_cover_half_and_nine_tenths_of_each_modes_uses() {
        let mut tiers = Tiers::new(Reduce::Tiers);
        tiers.uses[0][1..6].copy_from_slice(&[30, 19, 1, 39, 11]);
        assert_eq!(tiers.limits(Mode::Focused), [3, 5]);
        assert_eq!(tiers.limits(Mode::Stable), [2, 6]);
    }
}
