//! The ways in which helpers search. A portfolio gains from workers that are unlike each other, since each learns
//! what the others miss, and one of them may suit the formula.

use fastrand::Rng;

use crate::options::{Modes, Options};

/// The modes of every four workers, unless the user has chosen one.
const MODES: [Modes; 4] = [Modes::Both, Modes::Both, Modes::Focused, Modes::Stable];
/// The workers before this one keep the settings that are best alone.
const FIRST_DRAWN: usize = 4;

/// The options of helper `index`, counted from 1.
pub(super) fn helpers_options(leader: &Options, index: usize) -> Options {
    let mut options = leader.clone();
    options.simplify.preprocess = false;
    let search = &mut options.search;
    search.seed = search.seed.wrapping_add(index as u64);
    if search.modes == Modes::Both {
        search.modes = MODES[index % MODES.len()];
    }
    search.phase ^= !search.forcephase && index.count_ones() % 2 == 1;
    if index >= FIRST_DRAWN {
        let mut rng = Rng::with_seed(search.seed);
        // Half, the same or twice.
        let mut scale =
            |value: &mut u64| *value = ((*value << rng.u32(..3)) / 2).max((*value).min(1));
        [&mut search.restart_margin, &mut search.luby_unit, &mut search.mode_interval]
            .into_iter()
            .for_each(&mut scale);
        [&mut search.rephase_interval, &mut search.reduce_interval, &mut search.decay]
            .into_iter()
            .for_each(&mut scale);
        let mut seldom = || rng.u32(..4) == 0;
        [&mut search.bump_reasons, &mut search.chrono, &mut search.reorder]
            .into_iter()
            .for_each(|switch| *switch &= !seldom());
        if seldom() {
            (search.target, search.restart_interval) = (2, 50);
        }
        search.decay = search.decay.min(500);
    }
    options
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_of_64_workers_differ_in_their_seed_alone() {
        let settings = (1..64).map(|index| {
            let mut search = helpers_options(&Options::default(), index).search;
            search.seed = 0;
            format!("{search:?}")
        });
        assert_eq!(settings.collect::<std::collections::BTreeSet<String>>().len(), 63);
    }
}
