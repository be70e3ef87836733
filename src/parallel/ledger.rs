//! One worker's view of who works on which cube of a split tree (Heule, Kullmann, Wieringa and
//! Biere, "Cube and Conquer: Guiding CDCL SAT Solvers by Lookaheads").
//!
//! Nobody hands cubes out. They are dealt round like cards, a worker who is through with its own
//! takes the last that seems open, and all tell each other what they take and finish. Late news
//! can only make two workers do the same cube, so the scheme needs no lock and no server.

use std::sync::Arc;

use crate::formula::{Cnf, Lit};

/// A cube's place in the order of search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CubeId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Open,
    Claimed,
    /// The proof holds the cube's negation.
    Closed,
}

/// News of a cube: twice its place, plus one if it is closed and not just claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark(pub(super) u32);

pub(crate) struct Ledger {
    /// The leaves of a binary tree, from left to right.
    cubes: Arc<Cnf>,
    statuses: Vec<Status>,
    unclosed: usize,
    closed_share: f64,
    /// This worker's next cube, and the distance between its cubes.
    next: usize,
    workers: usize,
    unsent: Vec<Mark>,
}

impl Ledger {
    pub(crate) fn new(cubes: Arc<Cnf>, worker: usize, workers: usize) -> Ledger {
        Ledger {
            statuses: vec![Status::Open; cubes.len()],
            unclosed: cubes.len(),
            closed_share: 0.0,
            next: worker,
            workers,
            unsent: Vec::new(),
            cubes,
        }
    }

    pub(crate) fn lits(&self, cube: CubeId) -> &[Lit] {
        self.cubes.clause(cube.0)
    }

    /// The share of all assignments that extend `cube`.
    pub(crate) fn share_of(&self, cube: CubeId) -> f64 {
        0.5f64.powi(self.lits(cube).len() as i32)
    }

    pub(crate) fn closed_share(&self) -> f64 {
        self.closed_share
    }

    pub(crate) fn is_closed(&self, cube: CubeId) -> bool {
        self.statuses[cube.0] == Status::Closed
    }

    /// Takes a cube, unless all are closed. In the end that is one which another worker has
    /// claimed, and may have given up.
    pub(crate) fn claim(&mut self) -> Option<CubeId> {
        let mut own = (self.next..self.statuses.len()).step_by(self.workers);
        let own = own.find(|&place| self.statuses[place] == Status::Open);
        self.next = own.map_or(self.statuses.len(), |place| place + self.workers);
        let last = |wanted: Status| self.statuses.iter().rposition(|&status| status == wanted);
        let place = own.or_else(|| last(Status::Open)).or_else(|| last(Status::Claimed))?;
        self.announce(Mark(2 * place as u32));
        Some(CubeId(place))
    }

    pub(crate) fn close(&mut self, cube: CubeId) {
        self.announce(Mark(2 * cube.0 as u32 + 1));
    }

    fn announce(&mut self, mark: Mark) {
        self.note(mark);
        self.unsent.push(mark);
    }

    /// This worker's news since the last call.
    pub(crate) fn take_marks(&mut self) -> Vec<Mark> {
        std::mem::take(&mut self.unsent)
    }

    pub(crate) fn note(&mut self, Mark(code): Mark) {
        let cube = CubeId(code as usize / 2);
        let status = if code % 2 == 1 { Status::Closed } else { Status::Claimed };
        if status == Status::Closed && !self.is_closed(cube) {
            self.unclosed -= 1;
            self.closed_share += self.share_of(cube);
        }
        self.statuses[cube.0] = status.max(self.statuses[cube.0]);
    }

    /// Once every cube is closed: the negations of the tree's inner nodes, each after those below
    /// it, from which unit propagation implies the empty clause.
    pub(crate) fn refutation(&self) -> Option<Cnf> {
        if self.unclosed > 0 {
            return None;
        }
        let mut lemmas = Cnf::default();
        // The depths of the closed subtrees whose right neighbours are still to come.
        let mut depths: Vec<usize> = Vec::new();
        for cube in self.cubes.clauses() {
            let mut negation: Vec<Lit> = cube.iter().map(|&lit| !lit).collect();
            while negation.len() > 1 && depths.pop_if(|depth| *depth == negation.len()).is_some() {
                negation.pop();
                lemmas.add_clause(&negation);
            }
            depths.push(negation.len());
        }
        Some(lemmas)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ledgers() -> [Ledger; 2] {
        let cubes = [vec![1, 2], vec![1, -2, 3], vec![1, -2, -3], vec![-1, 4], vec![-1, -4]];
        let cubes = Arc::new(Cnf::from_dimacs(cubes));
        [0, 1].map(|worker| Ledger::new(Arc::clone(&cubes), worker, 2))
    }

    #[test]
    fn a_member_takes_its_own_cubes_then_open_ones_then_claimed_ones() {
        let [mut slow, mut quick] = ledgers();
        assert_eq!(slow.claim(), Some(CubeId(0)));
        slow.take_marks().into_iter().for_each(|mark| quick.note(mark));
        let mut order = Vec::new();
        while let Some(cube) = quick.claim() {
            assert!(quick.refutation().is_none());
            quick.close(cube);
            order.push(cube.0);
        }
        assert_eq!(order, [1, 3, 4, 2, 0]);
        assert_eq!(quick.closed_share(), 1.0);
    }

    #[test]
    fn the_refutation_joins_the_cubes_from_the_bottom_up() {
        let [mut ledger, _] = ledgers();
        (0..10).rev().chain(0..10).for_each(|code| ledger.note(Mark(code)));
        assert_eq!(ledger.refutation(), Some(Cnf::from_dimacs([vec![-1, 2], vec![-1], vec![1]])));
    }
}
