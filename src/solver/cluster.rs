//! A team that spans processes. Rank 0 has the leader; every other rank runs helpers alone, and
//! sends rank 0 what they find.

use std::io;

use super::team::{Outcome, Team};
use super::{Answer, SolveError, Solver};
use crate::parallel::{Finding, Network, Relay};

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
            match self.run_team(Team { briefing, seats, proof, relay: Some(&mut relay) }) {
                Ok(Outcome::Helper(finding)) => (finding, Ok(())),
                Ok(Outcome::Leader(_)) => unreachable!("the leader is on rank 0"),
                Err(error @ SolveError::Cluster(_)) => return Err(error),
                Err(error) => (Finding::Failure, Err(error)),
            };
        relay.conclude(&finding).map_err(SolveError::Cluster).and(result)
    }

    /// Rank 0's side of the job, once the formula is simplified.
    pub(super) fn lead_ranks(&mut self, mut relay: Relay) -> Result<Answer, SolveError> {
        let Some(seats) = relay.census(self.threads()).map_err(SolveError::Cluster)? else {
            return Ok(Answer::Unknown);
        };
        let (extend, team) = (self.kernel.model_extender(), self.found_team(seats));
        relay.brief(&team.briefing, team.proof.as_ref()).map_err(SolveError::Cluster)?;
        let own = self.run_team(Team { relay: Some(&mut relay), ..team })?;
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
            (Outcome::Helper(Finding::Nothing), Some(finding)) => {
                stats.helper_answers += 1;
                Outcome::Helper(finding)
            }
            (own, _) => own,
        };
        Ok(outcome.answer(extend))
    }
}
