//! Call sequences on formulas of some hundreds of variables, near the default options. Engines keep their
//! copies from one call to the next there, while the kernel eliminates and restores variables.
//! `SATSOLVE_CAMPAIGN=FIRST..END` picks the seeds.

use std::collections::BTreeMap;

use fastrand::Rng;
use satsolve::job::{Cnf, Job};
use satsolve::{Answer, Limits, Lit, Options, Solver, Var, generate};

use crate::campaign::seeds_or;
use crate::formulas::structured;

/// Each is taken by one sequence in three.
const DEPARTURES: [(&str, &str); 6] = [
    ("local", "false"),
    ("lucky", "false"),
    ("eliminate-delay", "0"),
    ("probe-interval", "50"),
    ("simplify-delay", "0"),
    ("phase", "false"),
];

/// One sequence in this many is on a formula that outlasts the engines' wait after a hint.
const HARD_SHARE: u64 = 40;

struct Sequence {
    solver: Solver,
    cnf: Cnf,
    rng: Rng,
    /// Whether to keep to calls without assumptions and to the first clauses, as the engines need.
    is_plain: bool,
    models: u64,
    cores: u64,
}

fn formula(rng: &mut Rng) -> Cnf {
    let (variables, seed) = (rng.usize(100..200), rng.u64(..));
    match rng.usize(..8) {
        0 | 1 => generate::planted(variables, variables * 42 / 10, 3, seed).unwrap(),
        2..5 => {
            // Variables in few clauses give elimination something to remove.
            let mut cnf = generate::planted(variables / 2, variables * 21 / 10, 3, seed).unwrap();
            for gate in (variables / 2..variables).map(|index| Var::new(index).positive()) {
                let [a, b] = [0, 1].map(|_| Var::new(rng.usize(..variables / 2)).lit(rng.bool()));
                [&[!gate, a, b][..], &[gate, !a, !b]]
                    .iter()
                    .for_each(|clause| cnf.add_clause(clause));
            }
            cnf
        }
        5 => generate::colouring(variables / 4, variables * 11 / 10, 4, seed).unwrap(),
        6 => generate::factoring(rng.u128(1000..100_000)).unwrap(),
        _ => Cnf::from_dimacs(structured(seed)),
    }
}

impl Sequence {
    fn lits(&mut self, most: usize) -> Vec<Lit> {
        let (count, variables) = (self.rng.usize(..=most), self.cnf.variables().max(1));
        (0..count).map(|_| Var::new(self.rng.usize(..variables)).lit(self.rng.bool())).collect()
    }

    fn assumptions(&mut self) -> Vec<Lit> {
        self.lits(if self.is_plain { 0 } else { 12 })
    }

    fn judge(&mut self, answer: Answer, assumptions: &[Lit]) {
        match answer {
            Answer::Satisfiable(model) => {
                assert_eq!(model.first_falsified(&self.cnf), None, "wrong model");
                assert!(assumptions.iter().all(|&lit| model.satisfies(lit)), "wrong model");
                self.models += 1;
            }
            Answer::Unsatisfiable => {
                self.judge_core(self.solver.failed_assumptions().to_vec(), assumptions)
            }
            Answer::Unknown => {}
        }
    }

    /// Another solver must refute the core, with a proof that the checker accepts.
    fn judge_core(&mut self, core: Vec<Lit>, assumptions: &[Lit]) {
        assert!(core.iter().all(|lit| assumptions.contains(lit)), "wrong core");
        let (mut job, mut cnf) = (Job::default(), self.cnf.clone());
        core.chunks(1).for_each(|unit| cnf.add_clause(unit));
        job.certificate.verify = true;
        assert!(
            matches!(job.run(&cnf.into()).unwrap().answer, Answer::Unsatisfiable),
            "wrong core"
        );
        self.cores += 1;
    }

    fn solve(&mut self, conflicts: u64) {
        let assumptions = self.assumptions();
        self.solver.set_limits(Limits::new(Some(conflicts), None));
        let answer = self.solver.solve_assuming(&assumptions).unwrap();
        self.judge(answer, &assumptions);
    }

    /// Solves in slices until an engine has had a turn or there is an answer.
    fn solve_until_a_turn(&mut self) {
        let turns = |solver: &Solver| {
            solver.stats().engines.lookahead_turns + solver.stats().engines.local_turns
        };
        let before = (turns(&self.solver), self.models + self.cores);
        for _ in 0..300 {
            if before == (turns(&self.solver), self.models + self.cores) {
                self.solve(200);
            }
        }
    }

    fn step(&mut self) {
        match self.rng.usize(..10) {
            0 => {
                let hints = self.lits(30);
                self.solver.set_phases(&hints);
            }
            1 | 2 => {
                let assumptions = self.assumptions();
                if self.solver.propagate(&assumptions).unwrap().has_conflict {
                    self.judge_core(assumptions.clone(), &assumptions);
                }
            }
            3 if !self.is_plain => {
                let clause = [self.lits(3), self.lits(3), vec![Var::new(0).positive()]].concat();
                self.solver.add_clause(&clause);
                self.cnf.add_clause(&clause);
            }
            4 if self.rng.usize(..4) == 0 => self.is_plain = false,
            5 => (0..8).for_each(|_| self.solve(30)),
            _ => {
                let conflicts = [1, 5, 30, 200][self.rng.usize(..4)];
                self.solve(conflicts);
            }
        }
    }
}

fn run(seed: u64) -> Vec<(&'static str, u64)> {
    let (mut rng, mut options) = (Rng::with_seed(seed), Options::default());
    for (name, value) in DEPARTURES.into_iter().filter(|_| rng.usize(..3) == 0) {
        options.set(name, value).unwrap();
    }
    let is_hard = seed.is_multiple_of(HARD_SHARE);
    if is_hard {
        options.set("local", "true").unwrap();
    }
    let cnf = match seed % (2 * HARD_SHARE) {
        0 => generate::uniform(270, 1125, 3, seed).unwrap(),
        HARD_SHARE => generate::uniform(1000, 3800, 3, seed).unwrap(),
        _ => formula(&mut rng),
    };
    let (is_plain, mut solver) = (is_hard || rng.usize(..4) > 0, Solver::new(options));
    cnf.clauses().for_each(|clause| solver.add_clause(clause));
    let mut sequence = Sequence { solver, cnf, rng, is_plain, models: 0, cores: 0 };
    if is_hard {
        // With a hint search goes first, and eliminates variables. The others are left to walks.
        if seed.is_multiple_of(2 * HARD_SHARE) {
            sequence.solver.set_phases(&[Var::new(0).positive()]);
        }
        sequence.solve_until_a_turn();
        sequence.solver.propagate(&[]).unwrap();
        sequence.solve(30_000);
    } else {
        (0..sequence.rng.usize(2..16)).for_each(|_| sequence.step());
        sequence.solve(2000);
    }
    let own = [("models", sequence.models), ("cores", sequence.cores)];
    sequence.solver.counters().chain(own).collect()
}

#[test]
fn engines_outlive_changes_to_the_kernel() {
    let mut totals = BTreeMap::new();
    for seed in seeds_or(1..150) {
        let counters =
            std::panic::catch_unwind(|| run(seed)).unwrap_or_else(|_| panic!("seed {seed}"));
        counters.into_iter().for_each(|(name, count)| *totals.entry(name).or_insert(0) += count);
    }
    println!("{} models and {} cores", totals["models"], totals["cores"]);
    for name in
        ["models", "cores", "lookahead_turns", "local_models", "eliminated", "restored", "repaired"]
    {
        assert!(totals[name] > 0, "no {name}");
    }
}

#[test]
fn a_model_from_look_ahead_survives_restored_variables() {
    let (cnf, mut options) = (generate::uniform(280, 1185, 3, 1).unwrap(), Options::default());
    options.set("local", "false").unwrap();
    options.set("eliminate-delay", "0").unwrap();
    let mut solver = Solver::new(options);
    cnf.clauses().for_each(|clause| solver.add_clause(clause));
    solver.set_phases(&[Var::new(0).positive()]);
    solver.set_limits(Limits::new(Some(200), None));
    while solver.stats().engines.lookahead_turns == 0 {
        assert!(matches!(solver.solve(), Ok(Answer::Unknown)));
    }
    solver.propagate(&[]).unwrap();
    assert!(solver.stats().simplify.restored > 0);
    solver.set_limits(Limits::default());
    let Ok(Answer::Satisfiable(model)) = solver.solve() else { panic!("it has a model") };
    assert_eq!(model.first_falsified(&cnf), None);
}
