//! A portfolio that spans processes. Rank 0 has the leader; every other rank runs helpers alone, and
//! sends rank 0 what they find.

use std::io;
use std::ops::ControlFlow::{Break, Continue};

use super::answer::{Answer, Found, SolveError};
use super::portfolio::{Portfolio, PortfolioEnd};
use super::{Solver, schedule};
use crate::parallel::{Finding, Network, Relay};

/// Answers the last call as the leader of all threads and processes.
pub(super) fn lead(solver: &mut Solver) -> Result<Answer, SolveError> {
    let prepared = schedule::prepare(solver);
    let found = match (prepared, solver.network.take()) {
        (Break(found), _) => Ok(found),
        (Continue(()), Some(network)) => solver.lead_ranks(Relay::new(network)),
        (Continue(()), None) => solver.lead_threads(),
    };
    match found {
        Ok(found) => solver.conclude(found),
        Err(error) => solver.conclude(Found::Nothing).and(Err(error)),
    }
}

impl Solver {
    /// Has [`Solver::solve_last`] lead the other ranks of `network`, in which this is rank 0.
    #[doc(hidden)]
    pub fn set_network(&mut self, network: Box<dyn Network>) {
        self.network = Some(network);
    }

    /// Works for rank 0 of `network`, under this solver's options, limits and stop flag, until the
    /// job ends.
    #[doc(hidden)]
    pub fn serve(mut self, network: Box<dyn Network>) -> Result<(), SolveError> {
        let mut relay = Relay::new(network);
        let Some(seats) = relay.census(self.threads()).map_err(SolveError::Cluster)? else {
            return Ok(());
        };
        let briefed = relay.await_briefing(seats.total).map_err(SolveError::Cluster)?;
        let Some((briefing, proof)) = briefed else { return Ok(()) };
        let (finding, result) =
            match self.run_portfolio(Portfolio { briefing, seats, proof, relay: Some(&mut relay) })
            {
                Ok(PortfolioEnd::Helper(finding)) => (finding, Ok(())),
                Ok(PortfolioEnd::Leader(_)) => unreachable!("the leader is on rank 0"),
                Err(error @ SolveError::Cluster(_)) => return Err(error),
                Err(error) => (Finding::Failure, Err(error)),
            };
        relay.conclude(&finding).map_err(SolveError::Cluster).and(result)
    }

    /// Rank 0's side of the job, once the formula is simplified.
    fn lead_ranks(&mut self, mut relay: Relay) -> Result<Found, SolveError> {
        let Some(seats) = relay.census(self.threads()).map_err(SolveError::Cluster)? else {
            return Ok(Found::Nothing);
        };
        let (portfolio, copy) = self.start_portfolio(seats);
        relay.brief(&portfolio.briefing, portfolio.proof.as_ref()).map_err(SolveError::Cluster)?;
        let own = self.run_portfolio(Portfolio { relay: Some(&mut relay), ..portfolio })?;
        let findings = relay.conclude(&Finding::Nothing).map_err(SolveError::Cluster)?;
        let stats = &mut self.kernel.stats.parallel;
        (stats.relay_rounds, stats.relay_bytes_sent, stats.relay_bytes_received) = (
            relay.stats.relay_rounds,
            relay.stats.relay_bytes_sent,
            relay.stats.relay_bytes_received,
        );
        if let Some(error) = relay.proof_error {
            return Err(SolveError::Proof(error));
        }
        if let Some(index) = findings.iter().position(|finding| matches!(finding, Finding::Failure))
        {
            return Err(SolveError::Cluster(io::Error::other(format!(
                "rank {} failed",
                index + 1
            ))));
        }
        let remote = findings.into_iter().find(|finding| !matches!(finding, Finding::Nothing));
        let outcome = match (own, remote) {
            (PortfolioEnd::Helper(Finding::Nothing), Some(finding)) => {
                stats.helper_answers += 1;
                PortfolioEnd::Helper(finding)
            }
            (own, _) => own,
        };
        Ok(outcome.found(&copy))
    }
}
