//! One piece of work on one formula, from the question to a checked and certified answer. All that
//! the command line solves goes through here.
//!
//! Get a [`Formula`] from [`read`], [`read_from`] or a [`Cnf`], set the fields of a [`Job`], and run it.
//!
//! # Solve with threads
//!
//! ```
//! use satsolve::Answer;
//! use satsolve::job::{self, Job};
//!
//! let formula = job::read("cnf-samples/queens-8.cnf")?;
//! let mut job = Job::default();
//! job.options.set("threads", "2")?;
//! assert!(matches!(job.run(&formula)?.answer, Answer::Satisfiable(_)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Write a proof, and check it
//!
//! ```
//! use satsolve::job::{self, Job, ProofKind, Verdict};
//! use std::fs::File;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("proof.lrat");
//! let formula = job::read("cnf-samples/random-unsat.cnf")?;
//! let mut job = Job::default();
//! job.certificate.proof = Some(Box::new(File::create(&path)?));
//! job.certificate.kind = ProofKind::Lrat;
//! job.run(&formula)?;
//! assert_eq!(job::check(&formula, File::open(&path)?)?, Verdict::Unsatisfiable);
//! assert!(job::check(&formula, &b"0\n"[..]).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Find the clauses to blame
//!
//! ```
//! use satsolve::job::{Cnf, Constraint, CoreKind, Job};
//!
//! let formula = Cnf::from_dimacs([&[1][..], &[2, 3], &[-1]]).into();
//! let mut job = Job::default();
//! job.certificate.core = CoreKind::Minimal;
//! let core = job.run(&formula)?.core.expect("it has no model");
//! assert_eq!(core.members(), [Constraint::Clause(0), Constraint::Clause(2)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Simplify, and extend a model
//!
//! ```
//! use satsolve::Answer;
//! use satsolve::job::{self, Job, Question};
//!
//! let formula = job::read("cnf-samples/factoring.cnf")?;
//! let mut job = Job::default();
//! job.question = Question::Simplify { frozen: Vec::new() };
//! let outcome = job.run(&formula)?;
//! let (smaller, map) = (outcome.simplified(&formula), outcome.extension_map(&formula));
//!
//! let Answer::Satisfiable(model) = Job::default().run(&smaller)?.answer else { panic!() };
//! assert_eq!(formula.first_falsified(&map.extend(model)?), None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # List models
//!
//! ```
//! use satsolve::job::{self, Event, Job, Observer, Question};
//!
//! let formula = job::read_from("example", &b"p cnf 2 1\n1 2 0\n"[..])?;
//! let (sender, models) = std::sync::mpsc::channel();
//! let mut job = Job::default();
//! let projection = formula.cnf.literals().iter().map(|lit| lit.var()).collect();
//! job.question = Question::Models { projection, most: u64::MAX };
//! job.observer = Observer::new(move |event| {
//!     if let Event::Model(model) = event {
//!         sender.send(model.clone()).unwrap();
//!     }
//! });
//! assert!(job.run(&formula)?.is_exhausted);
//! assert_eq!(models.try_iter().count(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ask;
mod certify;
mod core;
mod error;
mod event;
mod files;
mod minimal;
mod partial;
mod recorder;
mod verify;

use std::borrow::Cow;

pub use self::core::Core;
use ask::Asker;
pub use ask::Question;
use certify::Certifier;
pub use certify::{Certificate, ProofKind};
pub use error::JobError;
pub use event::{Event, Observer};
pub use files::{CertificateError, Verdict, check, read, read_from, read_map};
#[doc(hidden)]
pub use partial::essential_literals;
pub use verify::{CoreKind, Verification};

#[doc(inline)]
pub use crate::formula::{Cnf, ExtensionMap, Misfit};
#[doc(inline)]
pub use crate::input::{Constraint, Formula, InputError};

use crate::budget::{Limits, Stop};
use crate::check::Goals;
use crate::formula::{Lit, Packed, Var};
use crate::options::Options;
use crate::parallel::Network;
use crate::solver::{Answer, SolveError, Solver};

/// What to find out about a formula, and how. The default job decides it, without a proof.
#[derive(Default)]
#[non_exhaustive]
pub struct Job {
    /// The solver's settings, among them `threads`.
    pub options: Options,
    /// What is asked.
    pub question: Question,
    /// Literals that must hold.
    pub assumptions: Vec<Lit>,
    /// Literals to try first.
    pub hints: Vec<Lit>,
    /// What is to back an unsatisfiable answer.
    pub certificate: Certificate,
    /// The limits for each query.
    pub limits: Limits,
    /// Ends the job early.
    pub stop: Stop,
    /// Takes listed models and the answers to earlier queries.
    pub observer: Observer,
    /// Other processes to lead.
    #[doc(hidden)]
    pub network: Option<Box<dyn Network>>,
}

/// What a job found.
#[non_exhaustive]
pub struct Outcome {
    /// The last answer. A model has been checked against the formula, and an unsatisfiable answer
    /// comes only with all that the [`Certificate`] asked for.
    pub answer: Answer,
    /// The core, if one was asked for and the formula is unsatisfiable.
    pub core: Option<Core>,
    /// Whether a list of models holds them all.
    pub is_exhausted: bool,
    solver: Solver,
    frozen: Vec<Var>,
    is_simplification: bool,
}

impl Job {
    /// Does the job.
    pub fn run(self, formula: &Formula) -> Result<Outcome, JobError> {
        self.run_on(Cow::Borrowed(formula))
    }

    /// As [`Job::run`]. The clauses of an owned formula take less memory while only a model may need them.
    #[doc(hidden)]
    pub fn run_on(mut self, mut formula: Cow<'_, Formula>) -> Result<Outcome, JobError> {
        self.validate(&formula)?;
        self.certificate.kind = self.proof_kind(&formula);
        let Job {
            options,
            question,
            assumptions,
            hints,
            certificate,
            limits,
            stop,
            observer,
            network,
        } = self;
        let (certifier, writer) = Certifier::new(certificate, &formula, &stop)?;
        let mut solver = match writer {
            Some(writer) => Solver::with_writer(options, writer),
            None => Solver::new(options),
        };
        let reports = observer.clone();
        solver.set_observer(Box::new(move |report| reports.tell(Event::Report(report))));
        solver.set_stop(stop.clone());
        solver.set_limits(limits);
        solver.set_phases(&hints);
        network.into_iter().for_each(|network| solver.set_network(network));

        let (stop, observer, assumptions) = (&stop, &observer, &assumptions[..]);
        let is_decision = matches!(question, Question::Decide);
        let is_in_turn =
            is_decision && (!formula.queries.is_empty() || certifier.session.is_some());
        if !is_in_turn {
            ask::load(&mut solver, &formula, &question, assumptions);
        }
        let packed = match &mut formula {
            Cow::Owned(formula) if is_decision && !is_in_turn && !certifier.checks() => Some(
                Packed::new(std::mem::take(&mut formula.cnf).clauses().take(formula.own_clauses)),
            ),
            _ => None,
        };
        let formula = &*formula;
        let mut asker = Asker {
            formula,
            packed,
            solver: &mut solver,
            assumptions,
            stop,
            observer,
            is_exhausted: false,
            refuted: Vec::new(),
            session: certifier.session.clone(),
        };
        let mut answer = if is_in_turn { asker.ask_in_turn() } else { asker.ask(&question) }?;
        let Asker { is_exhausted, refuted, .. } = asker;
        if let Some(handover) = &certifier.handover {
            solver.hand_over(handover).map_err(SolveError::Proof)?;
        }
        solver.finish_proof().map_err(SolveError::Proof)?;
        let mut core = None;
        if matches!(answer, Answer::Unsatisfiable) {
            let certified = certifier.finish(
                formula,
                &Goals::against(refuted.iter().map(Vec::as_slice)),
                stop,
                observer,
            )?;
            answer = if certified.is_whole { answer } else { Answer::Unknown };
            core = certified.core;
        }
        let is_simplification = matches!(question, Question::Simplify { .. });
        let frozen = if let Question::Simplify { frozen } = question { frozen } else { Vec::new() };
        Ok(Outcome { answer, core, is_exhausted, solver, frozen, is_simplification })
    }

    fn asks_in_turn(&self, formula: &Formula) -> bool {
        matches!(self.question, Question::Decide) && !formula.queries.is_empty()
    }

    fn proof_kind(&self, formula: &Formula) -> ProofKind {
        match self.certificate.kind {
            ProofKind::Drat if self.asks_in_turn(formula) => ProofKind::Idrup,
            kind => kind,
        }
    }

    /// Refuses what [`Job::run`] would refuse before it does anything.
    #[doc(hidden)]
    pub fn validate(&self, formula: &Formula) -> Result<(), JobError> {
        let vars = match &self.question {
            Question::Models { projection: vars, .. }
            | Question::Samples { projection: vars, .. }
            | Question::Backbones { projection: vars }
            | Question::Simplify { frozen: vars } => &vars[..],
            Question::Decide | Question::Cubes => &[],
        };
        let mut lits =
            self.assumptions.iter().copied().chain(vars.iter().map(|var| var.positive()));
        if let Some(lit) = lits.find(|lit| lit.var().index() >= formula.variables) {
            return Err(JobError::UnknownVariable(lit, formula.variables));
        }
        let is_one_question = matches!(self.question, Question::Decide | Question::Cubes)
            && self.assumptions.is_empty()
            && formula.queries.iter().all(|query| {
                query.assumptions.is_empty() && query.clauses == formula.queries[0].clauses
            });
        if !is_one_question && !self.options.engines.engine.is_incremental() {
            return Err(SolveError::NotIncremental.into());
        }
        let (Certificate { proof, verify, core, .. }, kind) =
            (&self.certificate, &self.proof_kind(formula));
        let (is_incremental, is_certified) =
            (!formula.queries.is_empty(), self.certificate.is_wanted());
        Err(JobError::Unsupported(match self.question {
            Question::Backbones { .. } if is_incremental || is_certified => {
                "backbones are of a formula that is not incremental, and have no proof or core"
            }
            Question::Models { .. } | Question::Samples { .. } | Question::Simplify { .. }
                if is_incremental =>
            {
                "the formula is incremental, so it can be neither simplified nor have a list of models"
            }
            Question::Models { .. } | Question::Samples { .. } if is_certified => {
                "a list of models has no proof or core"
            }
            Question::Simplify { .. } if !self.assumptions.is_empty() => {
                "simplifying takes no assumptions; freeze their variables instead"
            }
            _ if *core != CoreKind::None && !formula.bounds.is_empty() => {
                "a core is a set of clauses and XOR lines, and the formula has bounds on sums"
            }
            _ if *core != CoreKind::None && (is_incremental || !self.assumptions.is_empty()) => {
                "a core is of a whole formula, which has no assumptions and is not incremental"
            }
            _ if self.asks_in_turn(formula)
                && (*verify || proof.is_some() && *kind != ProofKind::Idrup) =>
            {
                "the formula is incremental, so its proof is IDRUP, which `satsolve check` verifies; other kinds need --cubes"
            }
            Question::Cubes | Question::Simplify { .. } if *kind == ProofKind::Idrup => {
                "an IDRUP proof answers queries in turn"
            }
            _ => return Ok(()),
        }))
    }
}

impl Outcome {
    /// The solver, for its counters and its failed assumptions.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// What is left of the job's `formula`, which has a model exactly if that has. Its variables keep
    /// their numbers, and those that the solver added follow them.
    pub fn simplified(&self, formula: &Formula) -> Formula {
        let mut simplified = Formula::from(self.simplified_cnf(formula));
        // Only frozen variables keep their meaning, and with it the counts of their models.
        if self.is_simplification {
            simplified.projection = formula.projection.clone();
        }
        simplified
    }

    /// The way from a model of [`Outcome::simplified`] to one of the job's `formula`.
    pub fn extension_map(&self, formula: &Formula) -> ExtensionMap {
        let simplified = self.simplified_cnf(formula);
        let mut map = ExtensionMap::default().between(formula.variables, simplified.variables());
        simplified.clauses().for_each(|clause| map.push(clause, &[]));
        if self.solver.is_loaded() {
            self.solver.add_repairs(&mut map);
        }
        map
    }

    fn simplified_cnf(&self, formula: &Formula) -> Cnf {
        // A solver that was stopped while loading lacks clauses.
        if !self.solver.is_loaded() {
            return formula.cnf.clone();
        }
        let mut cnf = self.solver.simplified();
        let fixed = |&var: &Var| self.solver.fixed_value(var).map(|value| var.lit(value));
        self.frozen.iter().filter_map(fixed).for_each(|unit| cnf.add_clause(&[unit]));
        cnf
    }
}
