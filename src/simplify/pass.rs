//! What a pass is, and what it gets to know.

use fastrand::Rng;

use super::timetable::{Round, Timetable};
use crate::formula::{Lit, Var};
use crate::kernel::Kernel;
use crate::options::SimplifyOptions;
use crate::scope::Scope;

/// One way to simplify the formula, with all that it keeps from one run to the next. It takes and
/// leaves the kernel at the root.
pub(super) trait Pass: Send {
    /// The name under which its time, work and changes are counted.
    fn name(&self) -> &'static str;

    /// What the call must allow for the pass to run.
    fn needs(&self) -> Scope {
        Scope::REWRITE
    }

    /// Whether the pass propagates. It then finds the clauses watched and the root propagated.
    fn propagates(&self) -> bool {
        true
    }

    /// The ticks that the pass may spend in this round, or nothing to leave it out.
    fn allowance(&mut self, kernel: &mut Kernel, context: &Context<'_>) -> Option<u64>;

    /// Works until it is done or the kernel's budget ends.
    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>);

    /// Follows a renumbering in which variable `i` takes the place of `kept[i]`. There is no
    /// default, since a stale literal would index unchecked arrays.
    fn renumber(&mut self, kept: &[Var]);
}

/// What search tells a round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation {
    pub(crate) search_ticks: u64,
    /// The highest glues of the first and second tier of learned clauses.
    pub(crate) tiers: [u8; 2],
    /// Whether the next calls are likely to bring eliminated variables straight back.
    pub(crate) expects_restoring: bool,
}

/// What the passes of a round share.
pub(super) struct Context<'a> {
    pub(super) options: &'a SimplifyOptions,
    pub(super) situation: Situation,
    pub(super) timetable: &'a Timetable,
    pub(super) rng: &'a mut Rng,
    /// How many clauses one elimination may add, and so how many a new variable must save.
    pub(super) bound: &'a mut usize,
    /// The ticks of which the passes get their shares.
    pub(super) earned: u64,
    /// The number of irredundant clauses when the round began.
    pub(super) clauses: u64,
    /// Whether equal gates have just been merged on the recovered circuit, so that looking again would find little.
    pub(super) follows_circuit: bool,
    /// Whether a pass has left equivalences for substitution.
    pub(super) has_equivalences: bool,
    /// How often the round's passes have been gone through, and whether one asks for once more.
    pub(super) cycles: u64,
    pub(super) repeats: bool,
}

impl Context<'_> {
    /// The ticks for a pass with `effort` per mille.
    pub(super) fn share(&self, effort: u64) -> u64 {
        self.earned.saturating_mul(effort) / 1000
    }

    /// How often `round` has run to its end.
    pub(super) fn runs(&self, round: Round) -> u64 {
        self.timetable.runs(round)
    }
}

/// Renames `lits` for [`Pass::renumber`], and drops those whose variables are gone.
pub(super) fn renumber_lits(lits: &mut Vec<Lit>, kept: &[Var]) {
    let rename =
        |lit: &Lit| Some(Var::new(kept.binary_search(&lit.var()).ok()?).lit(lit.is_positive()));
    *lits = lits.iter().filter_map(rename).collect();
}
