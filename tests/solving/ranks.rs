//! Teams that span ranks, here threads on a network in memory, with every answer checked.

use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use satsolve::formula::Cnf;
use satsolve::parallel::{Message, Network};
use satsolve::stats::{Report, Stats};
use satsolve::{Answer, Limits, Options, Preset, SolveError, Solver, generate};

use crate::campaign::seeds;
use crate::formulas::structured;
use crate::judge::{options_from, random_settings, solve_checked_with};

/// A channel to and from every rank. Dropping it is leaving the job.
struct Wires {
    rank: usize,
    to: Vec<Sender<Message>>,
    from: Vec<Receiver<Message>>,
    /// The rounds before this rank loses the others.
    rounds_left: usize,
}

impl Network for Wires {
    fn rank(&self) -> usize {
        self.rank
    }

    fn round(&mut self, message: Message, _: Duration) -> io::Result<Option<Vec<Message>>> {
        self.rounds_left =
            self.rounds_left.checked_sub(1).ok_or_else(|| io::Error::other("a rank is lost"))?;
        for (rank, wire) in self.to.iter().enumerate() {
            let to_leader = if rank == 0 { message.to_leader.clone() } else { Vec::new() };
            _ = wire.send(Message { to_all: message.to_all.clone(), to_leader });
        }
        Ok(self.from.iter().map(|wire| wire.recv().ok()).collect())
    }
}

/// Runs `lead` with rank 0's wires while the other ranks serve.
fn job<T>(ranks: usize, options: &Options, limits: Limits, lead: impl FnOnce(Wires) -> T) -> T {
    let wires = |rank| Wires { rank, to: Vec::new(), from: Vec::new(), rounds_left: usize::MAX };
    let mut all: Vec<Wires> = (0..ranks).map(wires).collect();
    for (from, to) in (0..ranks * ranks).map(|pair| (pair / ranks, pair % ranks)) {
        let (sender, receiver) = channel();
        all[from].to.push(sender);
        all[to].from.push(receiver);
    }
    thread::scope(|scope| {
        for wires in all.split_off(1) {
            let mut solver = Solver::new(options.clone());
            solver.set_limits(limits);
            scope.spawn(move || solver.serve(Box::new(wires)).unwrap());
        }
        lead(all.remove(0))
    })
}

fn certified(ranks: usize, cnf: &Cnf, options: Options) -> (bool, Stats) {
    job(ranks, &options, Limits::default(), |wires| {
        solve_checked_with(cnf, options.clone(), |solver| solver.set_network(Box::new(wires)))
    })
}

#[test]
fn ranks_give_certified_answers() {
    let mut rounds = 0;
    for seed in seeds().step_by(11) {
        let mut options = options_from(&random_settings(seed));
        options.set("threads", ["1", "1", "2"][seed as usize % 3]).unwrap();
        let cnf = Cnf::from_dimacs(structured(seed));
        rounds += certified(2 + seed as usize % 4, &cnf, options).1.parallel.relay_rounds;
    }
    assert!(rounds > 10, "{rounds}");
}

#[test]
fn proofs_hold_when_clauses_and_cubes_cross_ranks() {
    let (is_satisfiable, stats) =
        certified(3, &generate::uniform(200, 900, 3, 1).unwrap(), Options::default());
    assert!(!is_satisfiable && stats.parallel.cubes_closed > 0);

    let mut options = Options::default();
    options.set("share-interval", "10000").unwrap();
    options.set("circuit", "false").unwrap();
    let (is_satisfiable, stats) = certified(3, &generate::multiplier_miter(6).unwrap(), options);
    assert!(!is_satisfiable && stats.parallel.imported > 0);
}

/// The leader learns clauses and nothing else, takes in none, and dawdles.
#[test]
fn models_and_refutations_come_from_other_ranks() {
    let formulas = [generate::uniform(6000, 23_000, 3, 1), generate::multiplier_miter(6)];
    let answers = formulas.map(|cnf| {
        let mut options = Options::default();
        options.apply(Preset::Plain);
        options.set("share-interval", "1000000000000").unwrap();
        let (is_satisfiable, stats) = job(2, &Options::default(), Limits::default(), |wires| {
            solve_checked_with(&cnf.unwrap(), options, |solver| {
                solver.set_network(Box::new(wires));
                solver.set_observer(Box::new(|report| {
                    if matches!(report, Report::Progress(row, _) if row.event == "search") {
                        thread::sleep(Duration::from_secs(2));
                    }
                }));
            })
        });
        (is_satisfiable, stats.parallel.helper_answers)
    });
    assert_eq!(answers, [(true, 1), (false, 1)]);
}

fn lead_on_a_hard_formula(wires: Wires) -> Result<Answer, SolveError> {
    let mut options = Options::default();
    options.set("algebra", "false").unwrap();
    let mut solver = Solver::new(options);
    solver.set_network(Box::new(wires));
    solver.add_formula(&generate::multiplier_miter(16).unwrap());
    solver.solve_last()
}

#[test]
fn a_limit_on_one_rank_stops_all() {
    let answer = job(3, &Options::default(), Limits::new(Some(50), None), lead_on_a_hard_formula);
    assert!(matches!(answer, Ok(Answer::Unknown)));
}

#[test]
fn a_lost_rank_is_an_error_in_any_round() {
    for rounds_left in 0..5 {
        let lead = |wires| lead_on_a_hard_formula(Wires { rounds_left, ..wires });
        let answer = job(2, &Options::default(), Limits::default(), lead);
        assert_eq!(answer.unwrap_err().to_string(), "a rank is lost");
    }
}
