//! Picks the learned clauses that are worth sharing: a set share of them, the best first (Schreiber and Sanders,
//! "Scalable SAT Solving in the Cloud").
//!
//! No fixed glue would do. On one formula half of all clauses have glue 3, and on another none is below 20.

/// So many literals make a clause as much worse as one more level does.
const LITERALS_A_GLUE: f32 = 4.0;
/// A longer clause hardly ever propagates in another worker's search.
const MAX_LITERALS: usize = 100;
/// How far one clause moves the limit, as a part of it.
const STEP: f32 = 0.01;
const FIRST_LIMIT: f32 = 4.0;

/// A limit on the cost of a clause, which drifts to where the wanted share of all clauses lies below it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    share: f32,
    limit: f32,
}

impl Quota {
    pub(crate) fn new(share: f32) -> Quota {
        Quota { share, limit: FIRST_LIMIT }
    }

    /// Whether a learned clause of `len` literals is among the best.
    pub(super) fn admits(&mut self, glue: u8, len: usize) -> bool {
        let is_good =
            f32::from(glue) + len.min(MAX_LITERALS) as f32 / LITERALS_A_GLUE <= self.limit;
        self.limit *= 1.0 + STEP * (self.share - f32::from(is_good));
        len == 2 || is_good && len <= MAX_LITERALS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_fifth_passes_whatever_the_usual_glue() {
        for least in [2, 30] {
            let (mut quota, mut rng) = (Quota::new(0.2), fastrand::Rng::with_seed(1));
            let glues = std::iter::repeat_with(|| least + rng.u8(..40)).take(20_000);
            let passed: Vec<u8> = glues.filter(|&glue| quota.admits(glue, 8)).collect();
            assert!((3500..4500).contains(&passed.len()), "{}", passed.len());
            assert!(passed.iter().all(|&glue| glue < least + 12));
        }
    }
}
