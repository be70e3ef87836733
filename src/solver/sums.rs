//! Takes in bounds on sums whole, and gives turns to `sums`: one before simplification has blurred the
//! encodings, and more for whole bounds after growing amounts of search.
//!
//! No other method sees a whole bound, so only search may answer. The walk's values are only suggested to it.

use std::ops::ControlFlow::Continue;

use super::Solver;
use super::answer::{Answer, Flow, SolveError};
use super::share::due_afresh;
use crate::budget::{Budget, Deadline, Limits};
use crate::formula::encode::{self, Sink};
use crate::formula::{Cnf, Linear, Lit, Var};
use crate::kernel::Kernel;
use crate::options::{Options, Preset};
use crate::proof::{Lemmas, Reasoning};
use crate::stats::Report;
use crate::sums::{Evidence, Finding, Oracle, Problem, Sums};

/// The ticks for finding bounds in any formula.
const FIRST_TICKS: u64 = 4_000_000;
/// What copying and looking at a clause costs.
const SETUP_TICKS_A_CLAUSE: u64 = 12;
/// Search has paid for a turn after this many times its ticks.
const SEARCH_SHARE: u64 = 4;
/// Without evidence, encodings are looked for once search has had this many ticks a clause.
const UNLIKELY_WAIT_TICKS_A_CLAUSE: u64 = 20_000;
/// The conflicts between two looks for bounds that are worth encoding.
const ENCODING_CONFLICTS: u64 = 2000;
/// Making a solver for an encoding takes about this many ticks, and so many for each literal.
const ORACLE_TICKS: u64 = 10_000;
const ORACLE_TICKS_A_LITERAL: u64 = 8;

/// What lasts from one turn to the next.
#[derive(Clone, Default)]
pub(super) struct SumTurns {
    due_at: u64,
    has_surveyed: bool,
    has_recovered: bool,
    /// When a turn is due if the user has added bounds since the last.
    due_if_grown_at: u64,
    encode_at: u64,
}

impl SumTurns {
    /// The encodings to look for now: the likely ones at first, or else all once search has paid for that.
    fn wanted(&mut self, kernel: &mut Kernel, searched: u64) -> Evidence {
        let has_surveyed = std::mem::replace(&mut self.has_surveyed, true);
        let wanted = if self.has_recovered {
            Evidence::NONE
        } else if searched >= unlikely_wait(kernel) {
            Evidence::ALL
        } else if has_surveyed {
            Evidence::NONE
        } else {
            kernel.profiled("sums", |kernel| {
                Evidence::of(kernel.variables.len(), kernel.counts().binary, |visit| {
                    kernel.irredundant().for_each(|clause| visit(clause.lits(&kernel.arena)));
                })
            })
        };
        self.has_recovered |= wanted != Evidence::NONE;
        wanted
    }
}

fn unlikely_wait(kernel: &Kernel) -> u64 {
    UNLIKELY_WAIT_TICKS_A_CLAUSE * (1 + kernel.irredundant_clauses() as u64)
}

impl Solver {
    /// Adds that at most `most` of `lits` are true. A literal counts as often as it is listed.
    ///
    /// The bound is kept whole, and takes none of your variables. From the first one on, only clause learning
    /// looks for models.
    ///
    /// ```
    /// use satsolve::{Answer, Lit, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(|number| Lit::from_dimacs(number).unwrap());
    /// let mut solver = Solver::default();
    /// solver.add_at_most(&[a, b, c], 1)?;
    /// assert!(matches!(solver.solve_assuming(&[a, c])?, Answer::Unsatisfiable));
    /// # Ok::<(), satsolve::SolveError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`SolveError::BoundUnderProof`] if the solver writes a proof, which is about clauses alone.
    pub fn add_at_most(&mut self, lits: &[Lit], most: i64) -> Result<(), SolveError> {
        self.add_weighted_at_most(&lits.iter().map(|&lit| (1, lit)).collect::<Vec<_>>(), most)
    }

    /// As [`Solver::add_at_most`], where the weights of the true literals add up to at most `most`. Weights may
    /// be negative, and no sum overflows.
    pub fn add_weighted_at_most(
        &mut self,
        terms: &[(i64, Lit)],
        most: i64,
    ) -> Result<(), SolveError> {
        if self.is_proving() {
            return Err(SolveError::BoundUnderProof);
        }
        terms.iter().for_each(|term| self.declare_variables(term.1.var().index() + 1));
        let bound =
            Linear::at_least(most.into(), terms.iter().map(|&(weight, lit)| (weight.into(), lit)))
                .negated();
        match bound.as_clause() {
            _ if bound.degree() <= 0 => {}
            Some(clause) => self.add_clause(&clause),
            None => self.add_bound(bound),
        }
        Ok(())
    }

    /// Whether bounds can be taken whole. A proof must have them, as a VeriPB proof of an OPB file does.
    pub(crate) fn takes_bounds(&self, proof_has_them: bool) -> bool {
        let proof = &self.kernel.proof;
        self.options.sums.whole_bounds
            && self.options.engines.engine.is_incremental()
            && self.network.is_none()
            && !proof.is_active()
            || proof_has_them && proof.is_active() && proof.supports(Reasoning::Arithmetic)
    }

    pub(crate) fn add_bound(&mut self, bound: Linear) {
        self.pending.bounds.push(bound);
    }

    /// Hands the bounds that wait to search.
    pub(super) fn load_bounds(&mut self) {
        for bound in std::mem::take(&mut self.pending.bounds) {
            self.drop_assumptions();
            self.history.leave_to_search();
            self.given.note_bound(&bound);
            self.sums.due_at = self.sums.due_at.min(self.sums.due_if_grown_at);
            let external: Vec<Lit> = bound.weights().map(|term| term.1).collect();
            external.iter().for_each(|lit| self.declare_variables(lit.var().index() + 1));
            let internal =
                bound.weights().map(|term| term.0).zip(self.kernel.internalize(&external));
            let bound = Linear::at_least(bound.degree(), internal);
            self.search.add_bound(&mut self.kernel, &bound);
            self.kernel.stats.sums.whole_bounds += 1;
        }
    }
}

pub(super) fn deadline(solver: &Solver) -> Deadline {
    // Setting up is paid for by search, beyond what any formula gets. Only the first look at the encodings
    // cannot wait, since simplification would blur them.
    let setup = SETUP_TICKS_A_CLAUSE * solver.kernel.irredundant_clauses() as u64;
    let is_first_look = solver.options.sums.find_bounds && !solver.sums.has_surveyed;
    let paid_at = if is_first_look { 0 } else { SEARCH_SHARE * setup.saturating_sub(FIRST_TICKS) };
    let due_at = solver.sums.due_at.max(paid_at);
    let has_work =
        solver.search.has_bounds() || solver.options.sums.find_bounds && !solver.sums.has_recovered;
    let is_on = solver.options.sums.sums && solver.options.structure.structure;
    if is_on && has_work { Deadline::at_ticks(due_at) } else { Deadline::NEVER }
}

pub(super) fn take_turn(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let Solver { kernel, search, options, reporter, sums, structure, .. } = solver;
    let (searched, before) = (search.spent(), kernel.budget.spent());
    let (whole, is_as_given) = search.bounds();
    let wanted =
        if options.sums.find_bounds { sums.wanted(kernel, searched) } else { Evidence::NONE };
    if wanted == Evidence::NONE && whole.is_empty() || !kernel.grants_copy() {
        sums.due_at = due_afresh(searched, unlikely_wait(kernel));
        return Continue(());
    }
    let (finding, details) = kernel.profiled("sums", |kernel| {
        let mut clauses = kernel.room_for_clauses();
        kernel.irredundant().for_each(|clause| clauses.add_clause(clause.lits(&kernel.arena)));
        let given_root = structure.given_root(kernel).len();
        let Kernel { proof, budget, stats, trail, numbering, .. } = kernel;
        budget.spend(SETUP_TICKS_A_CLAUSE * clauses.len() as u64);
        let places = |var: Var| numbering.external(var.positive()).var().index();
        let mut assumptions = search.assumptions().to_vec();
        assumptions.retain(|lit| trail.is_free(lit.var()));
        let (root, may_refute) = (trail.root(), is_as_given || !proof.is_active());
        let problem = Problem {
            clauses: &clauses,
            whole,
            wanted,
            may_refute,
            root,
            given_root: &root[..given_root],
            assumptions: &assumptions,
            places: &places,
            is_derived: &|clause| structure.has_added(clause),
        };
        let (outer, lines, seed) = (
            budget.part(u64::MAX),
            options.structure.translation_limit,
            options.search.seed ^ searched,
        );
        let oracles = |cnf: &Cnf, keeps_lemmas: bool| {
            Box::new(Inner::new(cnf, keeps_lemmas, &outer)) as Box<dyn Oracle>
        };
        let mut turn = Sums {
            proof,
            budget,
            stats: &mut stats.sums,
            oracles: &oracles,
            lines,
            seed,
            details: Vec::new(),
        };
        (turn.run(problem, FIRST_TICKS + searched / SEARCH_SHARE), turn.details)
    });
    let paid_after = SEARCH_SHARE * (kernel.budget.spent() - before) + 1;
    (sums.due_at, sums.due_if_grown_at) = (due_afresh(searched, paid_after), searched + paid_after);
    details.iter().for_each(|line| reporter.tell(Report::Detail(line)));
    match finding {
        Finding::Nothing => {}
        Finding::Clause(clause) if clause.is_empty() => kernel.refute(),
        Finding::Clause(clause) => kernel.insert_at_root(&clause),
        Finding::TooLong => {
            kernel.stats.structure.overlong_steps += 1;
            reporter.tell(Report::Notice("a sum of bounds is contradictory, but too long in this proof format; --veripb would take it"));
        }
        Finding::Values(lits) => search.suggest(kernel, lits),
    }
    solver.go_to_root()
}

pub(super) fn encoding_deadline(solver: &Solver) -> Deadline {
    let is_on =
        solver.search.has_bounds() && solver.options.sums.encode_bounds && !solver.is_proving();
    if is_on {
        Deadline { conflicts: solver.sums.encode_at + ENCODING_CONFLICTS, ..Deadline::NEVER }
    } else {
        Deadline::NEVER
    }
}

/// Adds the clauses of the bounds that search keeps explaining. The bounds stay too.
pub(super) fn encode_busy_bounds(solver: &mut Solver) -> Flow {
    solver.sums.encode_at = solver.kernel.stats.search.conflicts;
    let busy = solver.search.take_busy_bounds();
    if busy.is_empty() {
        return Continue(());
    }
    solver.go_to_root()?;
    for bound in busy {
        solver.kernel.stats.sums.encoded_bounds +=
            u64::from(encode::by_totalizer(&bound, &mut solver.kernel));
    }
    solver.go_to_root()
}

impl Sink for Kernel {
    fn fresh(&mut self) -> Lit {
        self.introduce_variable().positive()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.insert_at_root(clause);
    }
}

/// Plain clause learning on one encoding.
struct Inner {
    solver: Solver,
    lemmas: Lemmas,
    /// The ticks that no budget has been charged with yet, less those of its search so far.
    owed: i64,
}

impl Inner {
    fn new(cnf: &Cnf, keeps_lemmas: bool, outer: &Budget) -> Inner {
        let (mut options, lemmas) = (Options::default(), Lemmas::default());
        options.apply(Preset::Plain);
        options.search.repair = false;
        let mut solver = if keeps_lemmas {
            Solver::with_writer(options, Box::new(lemmas.clone()))
        } else {
            Solver::new(options)
        };
        solver.set_stop(outer.stop.clone());
        solver.add_formula(cnf);
        Inner {
            solver,
            lemmas,
            owed: (ORACLE_TICKS + ORACLE_TICKS_A_LITERAL * cnf.literals().len() as u64) as i64,
        }
    }
}

impl Oracle for Inner {
    fn solve(&mut self, assumptions: &[Lit], conflicts: u64, budget: &mut Budget) -> Option<bool> {
        if budget.exhausted() {
            return None;
        }
        self.solver.set_limits(Limits::new(Some(conflicts), None));
        let answer = self.solver.solve_assuming(assumptions);
        let spent = self.solver.kernel.budget.spent() as i64;
        budget.spend((spent + std::mem::replace(&mut self.owed, -spent)) as u64);
        match answer.ok()? {
            Answer::Satisfiable(_) => Some(true),
            Answer::Unsatisfiable => Some(false),
            Answer::Unknown => None,
        }
    }

    fn keep(&mut self, lemma: &[Lit]) {
        self.solver.add_clause(lemma);
    }

    fn into_lemmas(self: Box<Inner>) -> Cnf {
        self.lemmas.take()
    }
}
