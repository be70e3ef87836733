//! Random sequences of calls, with every answer, model and failed set compared with brute force.
//! `SATSOLVE_CAMPAIGN=FIRST..END` picks the seeds.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, channel};

use fastrand::Rng;
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::Cnf;
use satsolve::{Answer, Limits, Lit, Model, ProofFormat, SolveError, Solver, Stop};

use crate::campaign::seeds;
use crate::judge::{SharedBytes, options_from, random_settings};

const VARIABLES: i32 = 12;

fn lit(number: i32) -> Lit {
    // Spread out, so that the numbering crosses its pages.
    Lit::from_dimacs(number * 700).unwrap()
}

fn lits(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&number| lit(number)).collect()
}

fn numbers(lits: &[Lit]) -> Vec<i32> {
    lits.iter().map(|lit| lit.to_dimacs() / 700).collect()
}

fn holds(bits: u32, number: i32) -> bool {
    (bits >> (number.abs() - 1) & 1 == 1) == (number > 0)
}

fn bits_of(model: &Model) -> u32 {
    (1..=VARIABLES).map(|var| u32::from(model.satisfies(lit(var))) << (var - 1)).sum()
}

struct Session {
    solver: Solver,
    rng: Rng,
    clauses: Cnf,
    /// All models of the clauses so far.
    models: Vec<u32>,
    stop: Stop,
    /// The learned clauses and fixed literals that the callbacks have got.
    derived: Receiver<Vec<Lit>>,
    /// The assumptions of the last step, with which the next often starts.
    assumed: Vec<i32>,
}

impl Session {
    fn any_lits(&mut self, count: usize) -> Vec<i32> {
        (0..count)
            .map(|_| self.rng.i32(1..=VARIABLES) * if self.rng.bool() { 1 } else { -1 })
            .collect()
    }

    fn add(&mut self, clause: &[i32]) {
        self.solver.add_clause(&lits(clause));
        self.clauses.add_clause(&lits(clause));
        self.models.retain(|&bits| clause.iter().any(|&number| holds(bits, number)));
    }

    fn add_some(&mut self) {
        let [a, b, c, d, e, f] = self.any_lits(6)[..] else { unreachable!() };
        match self.rng.usize(..40) {
            0 => self.add(&[a]),
            1..4 => [[a, b], [-a, -b]].iter().for_each(|clause| self.add(clause)),
            4..8 => {
                [&[-a, b][..], &[-a, c], &[a, -b, -c]].iter().for_each(|clause| self.add(clause))
            }
            8..10 => {
                [a, b, c].iter().for_each(|&x| [d, e, f].iter().for_each(|&y| self.add(&[x, y])))
            }
            _ => {
                for _ in 0..self.rng.usize(1..12) {
                    let size = self.rng.usize(3..6);
                    let clause = self.any_lits(size);
                    self.add(&clause);
                }
            }
        }
    }

    fn models_with(&self, assumptions: &[i32]) -> Vec<u32> {
        let fits = |bits: &u32| assumptions.iter().all(|&number| holds(*bits, number));
        self.models.iter().copied().filter(fits).collect()
    }

    fn judge(&self, answer: Answer, assumptions: &[i32]) {
        match answer {
            Answer::Satisfiable(model) => {
                assert!(self.models_with(assumptions).contains(&bits_of(&model)))
            }
            Answer::Unsatisfiable => {
                let failed = numbers(self.solver.failed_assumptions());
                assert!(failed.iter().all(|number| assumptions.contains(number)));
                assert_eq!(self.models_with(&failed), [0; 0]);
            }
            Answer::Unknown => panic!("no answer without a limit"),
        }
    }

    fn solve_with_obstacle(&mut self, assumptions: &[i32]) {
        let mut limits = Limits::default();
        match self.rng.usize(..4) {
            0 => limits.conflicts = Some(self.rng.u64(..3)),
            1 => limits.decisions = Some(self.rng.u64(..3)),
            2 => limits.propagations = Some(self.rng.u64(..9)),
            _ => self.stop.request(),
        }
        self.solver.set_limits(limits);
        match self.solver.solve_assuming(&lits(assumptions)).unwrap() {
            Answer::Unknown => {}
            answer => self.judge(answer, assumptions),
        }
        self.solver.set_limits(Limits::default());
        self.stop.reset();
    }

    fn solve_with_hint(&mut self, assumptions: &[i32]) {
        let Some(bits) = self.rng.choice(self.models_with(assumptions)) else { return };
        let hints: Vec<_> =
            (1..=VARIABLES).map(|var| if holds(bits, var) { var } else { -var }).collect();
        self.solver.set_phases(&lits(&hints));
        let answer = self.solver.solve_assuming(&lits(assumptions)).unwrap();
        assert!(matches!(answer, Answer::Satisfiable(model) if bits_of(&model) == bits));
    }

    fn enumerate(&mut self, assumptions: &[i32]) {
        let count = self.rng.usize(..14);
        let projection = self.any_lits(count);
        let mask = projection.iter().fold(0, |mask, number| mask | 1 << (number.abs() - 1));
        let expected = self.models_with(assumptions);
        let mut unseen: BTreeSet<_> = expected.iter().map(|bits| bits & mask).collect();
        let variables: Vec<_> = projection.iter().map(|&number| lit(number).var()).collect();
        let mut models = self.solver.models(&variables, &lits(assumptions)).unwrap();
        for model in models.by_ref().take(200) {
            let bits = bits_of(&model.unwrap());
            assert!(expected.binary_search(&bits).is_ok() && unseen.remove(&(bits & mask)));
        }
        assert!(unseen.is_empty() || !models.is_exhausted());
        assert_eq!(models.next().is_none(), unseen.is_empty());
    }

    fn propagate(&mut self, assumptions: &[i32]) {
        let found = self.solver.propagate(&lits(assumptions)).unwrap();
        let (implied, models) = (numbers(&found.lits), self.models_with(assumptions));
        assert!(models.iter().all(|&bits| implied.iter().all(|&number| holds(bits, number))));
        let is_known = |&number: &i32| {
            implied.contains(&number)
                || self.solver.fixed_value(lit(number).var()) == Some(number > 0)
        };
        assert!(if found.has_conflict {
            models.is_empty()
        } else {
            assumptions.iter().all(is_known)
        });
    }

    /// Many calls with little in between, which repair each other's models.
    fn solve_often(&mut self) {
        for _ in 0..self.rng.usize(..12) {
            let assumptions = self.next_assumptions();
            let answer = self.solver.solve_assuming(&lits(&assumptions)).unwrap();
            self.judge(answer, &assumptions);
        }
    }

    fn next_assumptions(&mut self) -> Vec<i32> {
        let (kept, count) = (self.rng.usize(..4), self.rng.usize(..6).saturating_sub(2));
        let new = self.any_lits(count);
        self.assumed.truncate(kept);
        self.assumed.extend(new);
        self.assumed.clone()
    }

    fn judge_derived(&self) {
        for clause in self.derived.try_iter().map(|clause| numbers(&clause)) {
            assert!(
                self.models.iter().all(|&bits| clause.iter().any(|&number| holds(bits, number)))
            );
        }
    }

    fn step(&mut self) {
        let assumptions = self.next_assumptions();
        match self.rng.usize(..100) {
            0..42 => self.add_some(),
            42..50 => self.solve_with_obstacle(&assumptions),
            50..56 => self.solve_with_hint(&assumptions),
            56..62 => self.enumerate(&assumptions),
            62..68 => self.propagate(&assumptions),
            68 => {
                assumptions.iter().for_each(|&n| self.solver.force_phase(lit(n).var(), Some(n > 0)))
            }
            69..84 => self.solve_often(),
            _ => {
                let answer = self.solver.solve_assuming(&lits(&assumptions)).unwrap();
                self.judge(answer, &assumptions);
            }
        }
        self.judge_derived();
    }
}

/// Returns how many variables were restored, models repaired and assumptions kept.
fn run_session(seed: u64) -> [u64; 3] {
    let mut options = options_from(&random_settings(seed));
    // So few variables see hardly a conflict before their first call ends.
    options.set("eliminate-delay", "0").unwrap();
    let proof = seed.is_multiple_of(2).then(SharedBytes::default);
    let mut solver = match &proof {
        Some(proof) => Solver::with_proof(options, ProofFormat::BinaryDrat, proof.clone()),
        None => Solver::new(options),
    };
    let (sender, derived) = channel();
    if seed.is_multiple_of(3) {
        let other = sender.clone();
        solver.on_learned(5, move |clause| sender.send(clause.to_vec()).unwrap());
        solver.on_fixed(move |lit| other.send(vec![lit]).unwrap());
    }
    let (models, stop) = ((0..1 << VARIABLES).collect(), Stop::default());
    let (rng, clauses, assumed) = (Rng::with_seed(seed), Cnf::default(), Vec::new());
    let mut session = Session { solver, rng, clauses, models, stop, derived, assumed };
    session.solver.set_stop(session.stop.clone());
    (0..session.rng.usize(..10)).for_each(|_| session.add_some());
    (0..session.rng.usize(..40)).for_each(|_| session.step());
    let answer = session.solver.solve_last().unwrap();
    session.judge(answer, &[]);
    session.judge_derived();
    assert!(matches!(session.solver.solve(), Err(SolveError::AfterLastCall)));
    session.solver.finish_proof().unwrap();
    if let Some(proof) = proof {
        let summary =
            check_every_lemma(&session.clauses, &proof.bytes(), Strictness::Strict).unwrap();
        assert_eq!(summary.refuted, session.models.is_empty());
    }
    let stats = session.solver.stats();
    [stats.simplify.restored, stats.search.repaired, stats.search.reused_assumptions]
}

#[test]
fn call_sequences_agree_with_brute_force() {
    let run = |seed| {
        std::panic::catch_unwind(|| run_session(seed)).unwrap_or_else(|_| panic!("seed {seed}"))
    };
    let counts: Vec<[u64; 3]> = seeds().map(run).collect();
    for kind in 0..3 {
        assert!(
            counts.iter().map(|counts| counts[kind]).sum::<u64>() > counts.len() as u64,
            "{kind}"
        );
    }
}

#[test]
fn assumptions_all_over_the_formula_hold_elimination_back() {
    let eliminated_and_paused = |assumed: fn(i32) -> i32, may_pause| {
        let mut options = satsolve::Options::default();
        options.set("eliminate-pause", may_pause).unwrap();
        options.set("structure", "false").unwrap();
        options.set("eliminate-delay", "1").unwrap();
        options.set("simplify-delay", "0").unwrap();
        let mut solver = Solver::new(options);
        (1..300).for_each(|number| solver.add_clause(&lits(&[-number, number + 1])));
        for call in 1..=200 {
            let answer = solver.solve_assuming(&lits(&[assumed(call)])).unwrap();
            assert!(matches!(answer, Answer::Satisfiable(_)));
        }
        // The first conflicts, which make elimination due.
        solver.add_formula(&satsolve::generate::pigeonhole(4).unwrap());
        assert!(matches!(solver.solve(), Ok(Answer::Unsatisfiable)));
        let stats = solver.stats().simplify.clone();
        (stats.eliminated > 0, stats.eliminations_paused > 0)
    };
    assert_eq!(eliminated_and_paused(|_| 1, "true"), (true, false));
    assert_eq!(eliminated_and_paused(|call| call, "true"), (false, true));
    assert_eq!(eliminated_and_paused(|call| call, "false"), (true, false));
}
