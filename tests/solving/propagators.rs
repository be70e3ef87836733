//! User propagators. A random part of a formula is hidden in one, and the answer is held against that for the whole.

use std::collections::BTreeMap;

use fastrand::Rng;
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::Cnf;
use satsolve::{
    Answer, Lit, Options, Preset, ProofFormat, Propagator, Requests, SolveError, Solver, Var,
};

use crate::campaign::seeds_or;
use crate::formulas::structured;
use crate::judge::{SharedBytes, options_from, random_settings};

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

/// Enforces its clauses in every way that the contract allows, and checks all that it is told.
struct Hider {
    clauses: Vec<Vec<Lit>>,
    /// Each observed variable's true literal, with its level.
    values: BTreeMap<Var, Option<(Lit, usize)>>,
    level: usize,
    reasons: BTreeMap<Lit, usize>,
    /// Out of 100, how often it looks at a partial assignment.
    zeal: u32,
    is_lazy: bool,
    given: Vec<usize>,
    rng: Rng,
}

impl Hider {
    fn value(&self, lit: Lit) -> Option<bool> {
        self.values.get(&lit.var()).copied().flatten().map(|(own, _)| own == lit)
    }

    fn add(&mut self, index: usize, requests: &mut Requests) {
        for lit in &self.clauses[index] {
            self.values.entry(lit.var()).or_default();
            requests.observe(lit.var());
        }
        self.given.push(index);
        if self.rng.bool() {
            requests.add_clause(&self.clauses[index]);
        } else {
            requests.add_forgettable_clause(&self.clauses[index]);
        }
    }
}

impl Propagator for Hider {
    fn check_model(&mut self, model: &[Lit], requests: &mut Requests) -> bool {
        assert!(model.iter().map(|lit| lit.var()).eq(self.values.keys().copied()));
        assert!(self.is_lazy || model.iter().all(|&lit| self.value(lit) == Some(true)));
        let broken = self.clauses.iter().position(|it| it.iter().all(|lit| !model.contains(lit)));
        broken.inspect(|&index| self.add(index, requests));
        self.is_lazy ^= self.rng.u32(..8) == 0;
        broken.is_none()
    }

    fn assign(&mut self, lits: &[Lit]) {
        for &lit in lits {
            assert_eq!(self.values.insert(lit.var(), Some((lit, self.level))), Some(None), "{lit}");
        }
    }

    fn new_level(&mut self, _: Option<Lit>) {
        self.level += 1;
    }

    fn backtrack(&mut self, level: usize, _: bool) {
        assert!(level < std::mem::replace(&mut self.level, level));
        self.values.values_mut().for_each(|value| _ = value.take_if(|value| value.1 > level));
    }

    fn propagate(&mut self, requests: &mut Requests) -> Option<Lit> {
        if self.clauses.is_empty() || self.rng.u32(..100) >= self.zeal {
            return None;
        } else if self.rng.u32(..200) == 0 {
            let index = self.rng.usize(..self.clauses.len());
            self.add(index, requests);
            return None;
        }
        let (index, unit) = self.clauses.iter().enumerate().find_map(|(index, clause)| {
            let mut open = clause.iter().filter(|&&lit| self.value(lit) != Some(false));
            let unit = *open.next().or(clause.first())?;
            let is_observed = self.values.contains_key(&unit.var());
            (is_observed && self.value(unit) != Some(true) && open.all(|&it| it == unit))
                .then_some((index, unit))
        })?;
        self.reasons.insert(unit, index);
        Some(unit)
    }

    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        self.given.push(self.reasons[&lit]);
        clause.extend(&self.clauses[self.reasons[&lit]]);
    }

    fn decide(&mut self, requests: &mut Requests) -> Option<Lit> {
        let var = *self.rng.choice(self.values.keys())?;
        match self.rng.u32(..200) {
            0 => requests.backtrack(self.rng.usize(..=self.level)),
            1..4 => requests.force_phase(var, self.rng.bool().then(|| self.rng.bool())),
            4..24 => return Some(var.lit(self.rng.bool())),
            _ => {}
        }
        None
    }

    fn is_lazy(&self) -> bool {
        self.is_lazy
    }

    fn are_reasons_forgettable(&self) -> bool {
        self.zeal.is_multiple_of(2)
    }
}

fn is_satisfiable(cnf: &Cnf, assumptions: &[Lit]) -> bool {
    let mut options = Options::default();
    options.apply(Preset::Plain);
    let mut solver = Solver::new(options);
    solver.add_formula(cnf);
    matches!(solver.solve_assuming(assumptions).unwrap(), Answer::Satisfiable(_))
}

/// Asks three questions with a part hidden, and gives the solver.
fn run_hidden(seed: u64) -> Solver {
    let (whole, mut rng) = (Cnf::from_dimacs(structured(seed)), Rng::with_seed(seed));
    let (options, proof) = (options_from(&random_settings(seed)), SharedBytes::default());
    let is_proving = seed.is_multiple_of(4);
    let mut solver = match is_proving {
        true => Solver::with_proof(options, ProofFormat::BinaryDrat, proof.clone()),
        false => Solver::new(options),
    };
    let share = rng.u32(1..60);
    let (hidden, shown): (Vec<&[Lit]>, Vec<&[Lit]>) =
        whole.clauses().partition(|_| rng.u32(..100) < share);
    shown.iter().for_each(|clause| solver.add_clause(clause));
    if rng.bool() {
        solver.solve().unwrap();
    }
    let observed = hidden.concat().into_iter().filter(|_| !seed.is_multiple_of(3) || rng.bool());
    let mut hider = Hider {
        values: observed.map(|lit| (lit.var(), None)).collect(),
        clauses: hidden.iter().map(|clause| clause.to_vec()).collect(),
        level: 0,
        reasons: BTreeMap::new(),
        zeal: [100, 99, 70, 25][rng.usize(..4)],
        is_lazy: rng.u32(..8) == 0,
        given: Vec::new(),
        rng: rng.fork(),
    };
    hider.values.keys().for_each(|&var| solver.observe(var));
    for count in [3, 1, 0] {
        let random = |_| Var::new(rng.usize(..=whole.variables())).lit(rng.bool());
        let assumptions: Vec<Lit> = (0..count).map(random).collect();
        solver = if !is_proving && count == 1 { solver.try_clone().unwrap() } else { solver };
        match solver.solve_with(&assumptions, &mut hider).unwrap() {
            Answer::Satisfiable(model) => {
                assert_eq!(model.first_falsified(&whole), None);
                assert!(assumptions.iter().all(|&lit| model.satisfies(lit)));
            }
            Answer::Unsatisfiable => {
                assert!(solver.failed_assumptions().iter().all(|lit| assumptions.contains(lit)));
                assert!(!is_satisfiable(&whole, solver.failed_assumptions()));
            }
            Answer::Unknown => panic!("no answer without a limit"),
        }
    }
    if is_proving {
        solver.finish_proof().unwrap();
        let mut input = Cnf::default();
        let given = hider.given.iter().map(|&index| hidden[index]);
        shown.into_iter().chain(given).for_each(|clause| input.add_clause(clause));
        let summary = check_every_lemma(&input, &proof.bytes(), Strictness::Strict).unwrap();
        assert_eq!(summary.refuted, !is_satisfiable(&whole, &[]));
    }
    solver
}

#[test]
fn a_hidden_part_changes_no_answer() {
    let mut totals = BTreeMap::new();
    for seed in seeds_or(0..400) {
        let solver =
            std::panic::catch_unwind(|| run_hidden(seed)).unwrap_or_else(|_| panic!("seed {seed}"));
        solver.counters().for_each(|(name, count)| *totals.entry(name).or_insert(0) += count);
    }
    for name in [
        "user_propagations",
        "user_reasons",
        "user_clauses",
        "eliminated",
        "restored",
        "chronological",
    ] {
        assert!(totals[name] > 0, "{name}");
    }
}

/// Propagates `forced` at every level above the root, with this `reason`, and refuses all models or none.
struct Rogue {
    forced: Option<Lit>,
    reason: Vec<Lit>,
    accepts: bool,
    level: usize,
}

impl Propagator for Rogue {
    fn check_model(&mut self, _: &[Lit], _: &mut Requests) -> bool {
        self.accepts
    }

    fn new_level(&mut self, _: Option<Lit>) {
        self.level += 1;
    }

    fn propagate(&mut self, _: &mut Requests) -> Option<Lit> {
        self.forced.take_if(|_| self.level > 0)
    }

    fn explain(&mut self, _: Lit, clause: &mut Vec<Lit>) {
        clause.extend(&self.reason);
    }
}

#[test]
fn each_breach_is_named_and_leaves_the_solver_sound() {
    let breaches = [
        (None, vec![], "it refused a model"),
        (Some(9), vec![], "9, whose variable is not observed"),
        (Some(2), vec![], "its reason for 2 is 0"),
        (Some(2), vec![-1], "its reason for 2 is -1 0"),
        (Some(2), vec![2, 1], "its reason for 2 is 2 1 0"),
        (Some(2), vec![2, -3], "its reason for 2 is 2 -3 0"),
        (Some(2), vec![2, -2], "its reason for 2 is 2 -2 0"),
        (Some(2), vec![2, 9], "9, whose variable is not observed"),
        (Some(-1), vec![3], "its reason for -1 is 3 0"),
    ];
    for (forced, reason, message) in breaches {
        let mut solver = Solver::default();
        [&[-1, -2, 3][..], &[-1, -2, -3]]
            .iter()
            .for_each(|it| solver.add_clause(&it.iter().map(|&n| lit(n)).collect::<Vec<_>>()));
        (1..=3).for_each(|number| solver.observe(lit(number).var()));
        let reason = reason.into_iter().map(lit).collect();
        let mut rogue =
            Rogue { forced: forced.map(lit), reason, accepts: forced.is_some(), level: 0 };
        let error = solver.solve_with(&[lit(1)], &mut rogue).unwrap_err();
        assert!(
            matches!(error, SolveError::Propagator(_)) && error.to_string().contains(message),
            "{error}"
        );
        assert!(matches!(solver.solve_assuming(&[lit(1)]).unwrap(), Answer::Satisfiable(_)));
    }
}

#[test]
fn a_panic_in_a_propagator_poisons_the_solver() {
    struct Panicking;
    impl Propagator for Panicking {
        fn check_model(&mut self, _: &[Lit], _: &mut Requests) -> bool {
            panic!("on purpose")
        }
    }
    let mut solver = Solver::default();
    let call = std::panic::AssertUnwindSafe(|| solver.solve_with(&[], &mut Panicking));
    assert!(std::panic::catch_unwind(call).is_err());
    assert!(matches!(solver.solve(), Err(SolveError::Poisoned)));
    assert!(matches!(solver.try_clone(), Err(SolveError::Poisoned)));
}
