//! Why a job failed.

use crate::check::CheckError;
use crate::formula::Lit;
use crate::solver::SolveError;

/// Why a job failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JobError {
    /// The solver failed, or could not write the proof.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The solver's proof could not be checked.
    #[error("cannot check the proof: {0}")]
    #[doc(hidden)]
    Check(#[source] CheckError),
    /// An assumption or a frozen variable is beyond the formula's variables.
    #[error("{0} is not a literal of the formula, which has {1} variables")]
    UnknownVariable(Lit, usize),
    /// The job asks for things that do not go together.
    #[error("{0}")]
    Unsupported(&'static str),
    /// The solver's model or proof failed its check. This is a fault in the solver.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

impl JobError {
    /// The error for a failed check of the solver's own proof.
    pub(super) fn of_check(error: CheckError) -> JobError {
        match error {
            CheckError::Rejected(cause) => {
                JobError::Internal(format!("the solver's proof is wrong: {cause}"))
            }
            CheckError::Write(error) => SolveError::Proof(error).into(),
            error => JobError::Check(error),
        }
    }
}
