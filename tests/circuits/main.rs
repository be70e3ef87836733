//! Circuit sweeping and exhaustive simulation: they fire, and their answers hold in every format.

mod algebra;
mod netlists;
mod words;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use netlists::{Encoding, Miter};
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::{Cnf, Lit};
use satsolve::stats::Stats;
use satsolve::{Answer, Options, ProofFormat, Solver, generate};

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn options(line: &str) -> Options {
    let mut options = Options::default();
    for setting in
        "lucky=false structure=false engine=cdcl".split(' ').chain(line.split_whitespace())
    {
        let (name, value) = setting.split_once('=').unwrap();
        options.set(name, value).unwrap();
    }
    options
}

/// Whether `cnf` is satisfiable. The model, or with `proves` every lemma, is checked.
fn solve(cnf: &Cnf, line: &str, proves: bool) -> (bool, Stats) {
    let proof = Shared::default();
    let mut solver = match proves {
        true => Solver::with_proof(options(line), ProofFormat::BinaryDrat, proof.clone()),
        false => Solver::new(options(line)),
    };
    solver.add_formula(cnf);
    let answer = solver.solve_last().unwrap();
    solver.finish_proof().unwrap();
    let is_satisfiable = match answer {
        Answer::Satisfiable(model) => {
            assert_eq!(model.first_falsified(cnf), None);
            true
        }
        Answer::Unsatisfiable => false,
        Answer::Unknown => panic!("no answer without a limit"),
    };
    if proves {
        let summary = check_every_lemma(cnf, &proof.0.lock().unwrap(), Strictness::Strict).unwrap();
        assert_eq!(summary.refuted, !is_satisfiable);
    }
    (is_satisfiable, solver.stats().clone())
}

#[test]
fn a_shuffled_miter_is_refuted_without_search_in_any_encoding() {
    for encoding in [Encoding::Ands, Encoding::Tables] {
        let cnf = Miter::multipliers(16, encoding, None).shuffled(1);
        let (is_satisfiable, stats) = solve(&cnf, "", true);
        assert_eq!((is_satisfiable, stats.search.conflicts), (false, 0), "{encoding:?}");
        assert!(stats.circuit.circuit_merges > 400, "{encoding:?}");
    }
}

#[test]
fn the_switch_turns_it_off() {
    let cnf = Miter::multipliers(4, Encoding::Ands, None).shuffled(1);
    assert!(solve(&cnf, "", false).1.circuit.circuit_merges > 0);
    assert_eq!(solve(&cnf, "circuit=false", false).1.circuit.circuit_gates, 0);
}

#[test]
fn a_fault_that_few_patterns_show_gives_a_model_without_search() {
    let cnf = Miter::multipliers(16, Encoding::Ands, Some(100)).shuffled(2);
    let (is_satisfiable, stats) = solve(&cnf, "", false);
    assert_eq!(
        (is_satisfiable, stats.search.conflicts, stats.circuit.circuit_models),
        (true, 0, 1)
    );
    assert!(stats.circuit.circuit_refuted > 0);
}

#[test]
fn few_inputs_are_exhausted_with_and_without_a_proof() {
    let (patient, weak) = ("circuit-patience=1 algebra=false", "circuit-patience=0");
    for (bits, line, proves) in [(11, "algebra=false", false), (8, patient, true)] {
        let (is_satisfiable, stats) =
            solve(&generate::multiplier_miter(bits).unwrap(), line, proves);
        assert_eq!((is_satisfiable, stats.circuit.circuit_exhausted), (false, 1), "{line}");
    }
    let cnf = generate::factoring(4093 * 4091).unwrap();
    let (is_satisfiable, stats) = solve(&cnf, weak, true);
    assert_eq!((is_satisfiable, stats.circuit.circuit_exhausted), (true, 1));
    let miter = generate::multiplier_miter(5).unwrap();
    let (_, stats) = solve(&miter, "circuit-patience=0 circuit-exhaust=false", false);
    assert_eq!(stats.circuit.circuit_exhausted + stats.circuit.circuit_cuts, 0);
}

#[test]
fn gates_with_one_direction_are_no_inputs() {
    let (mut exhausted, mut without) = ([0; 2], 0);
    for seed in 0..100 {
        let (inputs, proves) = if seed % 2 == 0 { (8, true) } else { (18, false) };
        let cnf = Miter::halved(&mut Rng::with_seed(seed), inputs).shuffled(seed);
        let (is_satisfiable, stats) = solve(&cnf, "circuit-patience=0", proves);
        let (expected, plain) = solve(&cnf, "circuit-halves=false", false);
        assert_eq!(is_satisfiable, expected, "seed {seed}");
        if stats.circuit.circuit_halves >= 50 {
            exhausted[usize::from(is_satisfiable)] += stats.circuit.circuit_exhausted;
        }
        without += plain.circuit.circuit_halves;
    }
    assert!(exhausted.iter().all(|&count| count > 15) && without == 0, "{exhausted:?}");
}

#[test]
fn a_few_gates_among_many_clauses_are_not_swept_at_first() {
    let mut cnf = generate::uniform(50_000, 80_000, 3, 1).unwrap();
    let gate = Cnf::from_dimacs([&[-50_001, 1][..], &[-50_001, 2], &[50_001, -1, -2]]);
    gate.clauses().for_each(|clause| cnf.add_clause(clause));
    assert_eq!(solve(&cnf, "preprocess=false", false).1.circuit.circuit_postponed, 1);
}

#[test]
fn threads_go_on_from_what_it_has_merged() {
    let line =
        "threads=2 deterministic=true share-interval=20000 circuit-exhaust=false algebra=false";
    let (is_satisfiable, stats) = solve(&generate::multiplier_miter(6).unwrap(), line, true);
    assert!(!is_satisfiable && stats.circuit.circuit_merges > 0 && stats.parallel.imported > 0);
}

#[test]
fn it_serves_assumptions() {
    let Miter { mut clauses, differences } = Miter::multipliers(14, Encoding::Ands, None);
    clauses.pop();
    let mut solver = Solver::new(options(""));
    solver.add_formula(&Cnf::from_dimacs(&clauses));
    let differs = Lit::from_dimacs(differences[14]).unwrap();
    assert!(matches!(solver.solve_assuming(&[differs]).unwrap(), Answer::Unsatisfiable));
    assert_eq!((solver.failed_assumptions(), solver.stats().search.conflicts), (&[differs][..], 0));
    assert!(matches!(solver.solve_assuming(&[!differs]).unwrap(), Answer::Satisfiable(_)));
}

#[test]
fn random_circuits_get_the_answers_of_plain_search() {
    let (mut totals, mut answers) = (BTreeMap::new(), [0; 2]);
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let cnf = Miter::random(&mut rng).shuffled(seed);
        let line = format!(
            "seed={seed} circuit-conflicts={} circuit-delay={} circuit-patience={} eliminate-delay={}",
            rng.u64(1..6),
            rng.u64(1..2000),
            rng.u64(1..100),
            rng.u64(..10),
        );
        let (is_satisfiable, stats) = solve(&cnf, &line, rng.bool());
        assert_eq!(is_satisfiable, solve(&cnf, "simplify=false", false).0, "{line}");
        answers[usize::from(is_satisfiable)] += 1;
        stats.circuit.list().for_each(|(name, count)| *totals.entry(name).or_insert(0) += count);
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
    totals.retain(|name, _| *name != "circuit_postponed" && !name.starts_with("algebra"));
    assert!(totals.values().all(|&count| count > 0), "{totals:?}");
}
