//! The input patterns that sweeping simulates: random ones, and variations of counterexamples.

use fastrand::Rng;

use super::simulate::{Block, Simulator};
use crate::formula::{Cnf, Lit, Var};

pub(super) const WORDS: usize = 4;
const LANES: usize = Block::<WORDS>::LANES;

/// So many counterexamples share one simulation at most, which leaves each a few variations.
pub(super) const MAX_BATCH: usize = LANES / 4;

/// Gives `inputs` random values. In most words they lean to true or to false, for long carry chains
/// and wide gates hardly ever switch under even odds.
pub(super) fn randomize(simulator: &mut Simulator<WORDS>, inputs: &[Var], rng: &mut Rng) {
    let leanings: [u32; WORDS] = std::array::from_fn(|word| rng.u32(..=2 * word as u32));
    let towards: [u64; WORDS] = std::array::from_fn(|_| rng.u64(..));
    for &input in inputs {
        *simulator.input_mut(input) = Block(std::array::from_fn(|word| {
            (0..=leanings[word]).fold(u64::MAX, |bits, _| bits & rng.u64(..)) ^ towards[word]
        }));
    }
}

/// Deals the lanes out to `counterexamples`, which give values to some inputs. Each gets one lane as
/// it is, and the others with one of its values flipped, since a rare case has rare neighbours.
pub(super) fn vary(simulator: &mut Simulator<WORDS>, counterexamples: &Cnf, rng: &mut Rng) {
    let share = LANES / counterexamples.len();
    for (index, lits) in counterexamples.clauses().enumerate().filter(|(_, lits)| !lits.is_empty())
    {
        let (mut mask, lanes) = (Block::<WORDS>::all(false), index * share..(index + 1) * share);
        lanes.clone().for_each(|lane| mask.set(lane, true));
        for lit in lits {
            for (word, mask) in simulator.input_mut(lit.var()).0.iter_mut().zip(mask.0) {
                *word = if lit.is_positive() { *word | mask } else { *word & !mask };
            }
        }
        for lane in lanes.skip(1) {
            let lit: Lit = lits[rng.usize(..lits.len())];
            simulator.input_mut(lit.var()).set(lane, lit.is_negative());
        }
    }
}
