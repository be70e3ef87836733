//! What a user's propagator is, and what it may ask for (Fazekas, Niemetz, Preiner, Kirchweger, Szeider and
//! Biere, "IPASIR-UP: User Propagators for CDCL").

use crate::formula::{Lit, Var};

/// Constraints of your own, which take part in the search of
/// [`Solver::solve_with`](crate::Solver::solve_with).
///
/// A propagator knows only the variables that have been [observed](crate::Solver::observe), and every literal
/// that it gives must be of one. Search assigns variables in *levels*, each of which opens with a decision.
/// What is assigned at level 0 holds for good, and is told once.
///
/// The clauses and reasons that a propagator gives count as added to the solver, for later calls and for the
/// checker of a proof. If it breaks its contract, the call ends with
/// [`SolveError::Propagator`](crate::SolveError::Propagator).
///
/// ```
/// use satsolve::{Answer, Lit, Propagator, Requests, Solver};
///
/// /// No two variables are true together.
/// struct AtMostOne;
///
/// impl Propagator for AtMostOne {
///     fn check_model(&mut self, model: &[Lit], requests: &mut Requests) -> bool {
///         let pair: Vec<Lit> = model.iter().filter(|lit| lit.is_positive()).take(2).map(|&lit| !lit).collect();
///         if pair.len() == 2 {
///             requests.add_clause(&pair);
///         }
///         pair.len() < 2
///     }
/// }
///
/// let [a, b, c] = [1, 2, 3].map(|number| Lit::from_dimacs(number).unwrap());
/// let mut solver = Solver::default();
/// solver.add_clause(&[a, b]);
/// [a, b, c].iter().for_each(|lit| solver.observe(lit.var()));
/// assert!(matches!(solver.solve_with(&[], &mut AtMostOne)?, Answer::Satisfiable(_)));
/// assert!(matches!(solver.solve_with(&[c], &mut AtMostOne)?, Answer::Unsatisfiable));
/// # Ok::<(), satsolve::SolveError>(())
/// ```
#[allow(unused_variables, reason = "the names document the methods")]
pub trait Propagator {
    /// Says whether `model`, a literal for each observed variable in order, is acceptable. A refusal must
    /// come with a request: a clause, a new variable or a step back.
    fn check_model(&mut self, model: &[Lit], requests: &mut Requests) -> bool;

    /// Hears that `lits` have become true at the present level. All news comes before the next question.
    fn assign(&mut self, lits: &[Lit]) {}

    /// Hears that a level opens, with its `decision` if that is observed. The decision is also assigned.
    fn new_level(&mut self, decision: Option<Lit>) {}

    /// Hears that all it was told above `level` is undone. After a model, this waits for the next call.
    fn backtrack(&mut self, level: usize, is_restart: bool) {}

    /// Gives a literal that follows from those that are true. It may be false, which is a conflict. Search
    /// asks until there is neither a literal nor a request.
    fn propagate(&mut self, requests: &mut Requests) -> Option<Lit> {
        None
    }

    /// Fills the empty `clause` with the reason for a `lit` that it has propagated: that literal, and others
    /// that were false by then. Most literals never need one.
    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {}

    /// Gives the next decision, or leaves that to search. A literal that has a value is passed over.
    fn decide(&mut self, requests: &mut Requests) -> Option<Lit> {
        None
    }

    /// Whether only models are to be shown to it for now. Once that ends, it hears what it has missed.
    fn is_lazy(&self) -> bool {
        false
    }

    /// Whether search may forget a reason, as it does learned clauses. This is asked once a call.
    fn are_reasons_forgettable(&self) -> bool {
        false
    }
}

/// What a [`Propagator`] asks of search. It is done in order, once the propagator has returned.
#[derive(Debug, Default)]
pub struct Requests(pub(super) Vec<Request>);

#[derive(Debug)]
pub(super) enum Request {
    Clause { lits: Vec<Lit>, is_forgettable: bool },
    Observe(Var),
    Phase(Var, Option<bool>),
    Backtrack(usize),
    Fail(String),
}

impl Requests {
    /// Adds a clause over observed variables, whatever their values.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.0.push(Request::Clause { lits: lits.to_vec(), is_forgettable: false });
    }

    /// Adds a clause that search may forget, since the propagator would find it again.
    pub fn add_forgettable_clause(&mut self, lits: &[Lit]) {
        self.0.push(Request::Clause { lits: lits.to_vec(), is_forgettable: true });
    }

    /// Observes `var`, which may be new.
    pub fn observe(&mut self, var: Var) {
        self.0.push(Request::Observe(var));
    }

    /// Has decisions on the observed `var` give it `value`, or with `None` leaves that to search again.
    pub fn force_phase(&mut self, var: Var, value: Option<bool>) {
        self.0.push(Request::Phase(var, value));
    }

    /// Undoes the levels above `level`, if there are any.
    pub fn backtrack(&mut self, level: usize) {
        self.0.push(Request::Backtrack(level));
    }

    /// Ends the call, for a `breach` that an interface to another language has met.
    pub(crate) fn fail(&mut self, breach: String) {
        self.0.push(Request::Fail(breach));
    }
}
