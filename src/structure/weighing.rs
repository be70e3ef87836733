//! Weighs the length of a step's proof against a short search.
//!
//! Eight pigeons in a ladder encoding are refuted by a sum at once, but spelling that out in DRAT takes
//! a hundred megabytes, while search needs a hundredth of a second. So only a few lines are free. More
//! are granted as a trial search, without a proof, fails in proportion to them.

use super::Context;
use crate::proof::{Congruence, Grounds, SumStep, TooLong, refute_by_residues};

/// The proof lines that need no trial, about half a megabyte, besides one for each literal of the formula.
const FREE_LINES: u64 = 40_000;
/// Each grant multiplies the lines by this.
const GROWTH: u64 = 4;
/// The ticks of the trial for each line granted, and the most that it gets: about 0.15 s.
const TRIAL_TICKS_A_LINE: u64 = 5;
const MAX_TRIAL_TICKS: u64 = 20_000_000;

/// Searches on until it has spent so many ticks in all, and says whether that has decided the formula.
pub(crate) type Trial<'a> = &'a mut dyn FnMut(u64) -> bool;

/// How the proof lines of one turn have been granted.
pub(super) struct Scales<'a> {
    /// Without a trial, search has had its chance.
    trial: Option<Trial<'a>>,
    granted: u64,
    is_easy: bool,
}

impl<'a> Scales<'a> {
    pub(super) fn new(trial: Option<Trial<'a>>) -> Scales<'a> {
        Scales { trial, granted: 0, is_easy: false }
    }
}

impl Context<'_> {
    /// Grants the first lines, for a formula with so many `literals`.
    pub(super) fn grant_free_lines(&mut self, literals: usize) {
        let free =
            if self.scales.trial.is_some() { FREE_LINES + literals as u64 } else { u64::MAX };
        self.grant(free);
    }

    fn grant(&mut self, in_all: u64) {
        let in_all = in_all.min(self.options.translation_limit);
        self.allowance.lines += in_all - std::mem::replace(&mut self.scales.granted, in_all);
    }

    /// Grants more lines, unless search is the shorter way or the user's limit is reached.
    fn grant_more(&mut self) -> bool {
        let Scales { trial, granted, is_easy } = &mut self.scales;
        if *is_easy || *granted >= self.options.translation_limit {
            return false;
        }
        let wanted = granted.saturating_mul(GROWTH);
        let ticks = wanted.saturating_mul(TRIAL_TICKS_A_LINE);
        *is_easy = trial.as_mut().is_some_and(|trial| trial(ticks.min(MAX_TRIAL_TICKS)));
        if *is_easy {
            self.stats.outweighed_steps += 1;
            self.detail("a short search makes a shorter proof".to_owned());
            return false;
        }
        self.grant(if ticks >= MAX_TRIAL_TICKS { u64::MAX } else { wanted });
        true
    }

    /// Repeats `step` with more lines for as long as it lacks them. If they run out, `advice` goes to the
    /// user.
    pub(super) fn with_lines<T>(
        &mut self,
        advice: &str,
        mut step: impl FnMut(&mut Self) -> Result<T, TooLong>,
    ) -> Option<T> {
        loop {
            match step(self) {
                Ok(result) => return Some(result),
                Err(TooLong) if self.grant_more() => {}
                Err(TooLong) if self.scales.is_easy => return None,
                Err(TooLong) => {
                    self.stats.overlong_steps += 1;
                    self.detail(advice.to_owned());
                    return None;
                }
            }
        }
    }

    /// Whether to write a step of about so many `lines`, which no format has a shorter way to state. The
    /// user's limit does not hold for those.
    pub(super) fn affords_lines(&mut self, lines: u64) -> bool {
        if !self.proof.is_active() {
            return true;
        }
        while self.allowance.lines < lines && self.grant_more() {}
        let affords = self.allowance.lines >= lines || !self.scales.is_easy;
        self.allowance.lines = self.allowance.lines.saturating_sub(lines);
        affords
    }

    /// Tells whether the proof has the step.
    pub(super) fn prove_sum(&mut self, step: &SumStep<'_>) -> bool {
        let advice = "counting: a sum is too long in this proof format; --veripb would take it";
        self.with_lines(advice, |it| step.prove(it.proof, &mut it.allowance, it.budget))
            .unwrap_or(false)
    }

    /// Tells whether the proof has the refutation by `congruences`.
    pub(super) fn prove_residues(
        &mut self,
        congruences: &[(Congruence, &Grounds)],
        prime: u8,
    ) -> bool {
        let terms = congruences.iter().map(|(congruence, _)| congruence.terms.len()).sum();
        self.affords_lines(tree_lines(congruences.len(), terms, prime))
            && refute_by_residues(
                congruences,
                prime,
                self.proof,
                self.allowance.knows_root,
                self.budget,
            )
    }
}

/// About the lines for adding so many `equations` modulo `prime` in a tree, if they have `terms` in all.
/// Each level restates each term for each pair of residues.
pub(super) fn tree_lines(equations: usize, terms: usize, prime: u8) -> u64 {
    const LINES_A_PAIR: u64 = 4;
    terms as u64 * u64::from(1 + equations.max(1).ilog2()) * u64::from(prime).pow(2) * LINES_A_PAIR
}
