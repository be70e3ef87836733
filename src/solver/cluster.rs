//! A portfolio that spans processes. Rank 0 has the leader; every other rank runs helpers alone, and
//! sends rank 0 what they find.

use super::answer::SolveError;
use super::helpers::Helpers;
use super::{Solver, schedule};
use crate::budget::Stop;
use crate::parallel::{Board, Finding, Network, Relay};

impl Solver {
    /// Has [`Solver::solve_last`] lead the other ranks of `network`, in which this is rank 0.
    #[doc(hidden)]
    pub fn set_network(&mut self, network: Box<dyn Network>) {
        self.network = Some(network);
    }

    /// Works for rank 0 of `network`, under this solver's options, limits and stop flag, until the
    /// job ends.
    #[doc(hidden)]
    pub fn serve(self, network: Box<dyn Network>) -> Result<(), SolveError> {
        let mut relay = Relay::new(network, None);
        let Some(seats) = relay.census(self.threads()).map_err(SolveError::Cluster)? else {
            return Ok(());
        };
        // The relay sits where the leader would.
        let board = Board::new(1 + seats.here.len(), None, Stop::default());
        let link = board.link(0);
        let helpers = Helpers::start(&self, &board, &seats, relay.joint.as_ref(), schedule::run);
        let relayed =
            relay.run(link, &self.kernel.budget, self.options.parallel.share_buffer as usize);
        let joined = helpers.and_then(Helpers::join);
        relayed.map_err(SolveError::Cluster)?;
        let (finding, result) = match joined {
            Ok((findings, _)) => {
                let found =
                    findings.into_iter().find(|finding| !matches!(finding, Finding::Nothing));
                (found.unwrap_or(Finding::Nothing), Ok(()))
            }
            Err(error) => (Finding::Failure, Err(error)),
        };
        relay.conclude(&finding).map_err(SolveError::Cluster).and(result)
    }
}
