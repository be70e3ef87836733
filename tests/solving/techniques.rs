//! Each technique does its own job on a formula made for it, and its switch turns it off.

use satsolve::formula::Cnf;
use satsolve::stats::Stats;
use satsolve::{Options, Preset, Solver, generate};

use crate::formulas::{Builder, Clauses, structured};
use crate::judge::solve_checked;

const PASSES: [&str; 15] = [
    "random-tests",
    "trial",
    "reencode",
    "circuit",
    "lucky",
    "substitute",
    "congruence",
    "backbone",
    "probe",
    "transitive",
    "vivify",
    "sweep",
    "factor",
    "subsume",
    "eliminate",
];

/// Clause learning with just the passes and settings of `line`, at tiny intervals.
fn only(line: &str) -> Options {
    let base = "engine=cdcl structure=false probe-interval=1 eliminate-delay=0 simplify-delay=0";
    let mut options = Options::default();
    PASSES.iter().for_each(|pass| options.set(pass, "false").unwrap());
    for setting in base.split(' ').chain(line.split_whitespace()) {
        let (name, value) = setting.split_once('=').unwrap_or((setting, "true"));
        options.set(name, value).unwrap();
    }
    options
}

fn counter(stats: &Stats, name: &str) -> u64 {
    stats.counters().find(|counter| counter.0 == name).unwrap().1
}

fn clauses_of(cnf: &Cnf) -> Clauses {
    cnf.clauses().map(|clause| clause.iter().map(|lit| lit.to_dimacs()).collect()).collect()
}

/// A miter of two chains of AND, XOR and if-then-else gates. If `rewritten`, the second builds its
/// XOR gates from AND gates.
fn miter(gates: usize, rewritten: bool) -> Clauses {
    let mut builder = Builder::new(0);
    let inputs = builder.inputs(gates + 1);
    let outputs = [false, rewritten].map(|from_ands| {
        (1..=gates).fold(inputs[0], |last, index| match index % 3 {
            0 => builder.and(&[last, inputs[index]]),
            1 if from_ands => {
                let halves = [1, -1].map(|sign| -builder.and(&[sign * last, sign * inputs[index]]));
                builder.and(&halves)
            }
            1 => builder.xor(&[last, inputs[index]]),
            _ => builder.ite([inputs[index], last, -inputs[index - 1]]),
        })
    });
    builder.clauses.extend([outputs.to_vec(), outputs.map(|output| -output).to_vec()]);
    builder.clauses
}

#[test]
fn congruence_and_sweeping_refute_miters_without_search() {
    for (pass, clauses) in [("congruence", miter(300, false)), ("sweep", miter(30, true))] {
        let (is_satisfiable, stats) = solve_checked(&clauses, only(&format!("{pass} substitute")));
        assert_eq!((is_satisfiable, stats.search.conflicts), (false, 0), "{pass}");
        assert!(solve_checked(&clauses, only("substitute")).1.search.conflicts > 10);
    }
}

#[test]
fn congruence_starts_from_the_equivalences_among_the_clauses() {
    let mut clauses = miter(300, false);
    // The first gate of one side reads a copy of its input.
    let copy = 1 + clauses.iter().flatten().map(|lit| lit.abs()).max().unwrap();
    let gate = clauses[0].iter().map(|lit| lit.abs()).max().unwrap();
    let own = |clause: &&mut Vec<i32>| clause.iter().map(|lit| lit.abs()).max() == Some(gate);
    for lit in clauses.iter_mut().filter(own).flatten().filter(|lit| lit.abs() == 1) {
        *lit *= copy;
    }
    assert!(clauses.iter().flatten().any(|&lit| lit == copy));
    clauses.extend([vec![1, -copy], vec![-1, copy]]);
    let (is_satisfiable, stats) = solve_checked(&clauses, only("congruence"));
    assert_eq!((is_satisfiable, stats.search.conflicts), (false, 0));
}

/// Enough gates that their hashes would collide if they had only 32 bits.
#[test]
fn congruence_loses_no_gate_of_a_large_circuit() {
    let mut solver = Solver::new(only("congruence substitute"));
    solver.add_formula(&Cnf::from_dimacs(miter(100_000, false)));
    assert!(matches!(solver.solve_last().unwrap(), satsolve::Answer::Unsatisfiable));
    assert_eq!(solver.stats().search.conflicts, 0);
}

#[test]
fn variable_addition_shrinks_a_pairwise_encoding() {
    let pairs = (1..=30).flat_map(|a| (1..a).map(move |b| vec![-a, -b]));
    let mut solver = Solver::new(only("factor"));
    solver.add_formula(&Cnf::from_dimacs(pairs));
    assert!(matches!(solver.solve_last().unwrap(), satsolve::Answer::Satisfiable(_)));
    let simplified = solver.simplified();
    assert!(simplified.len() < 100 && simplified.variables() > 30);
}

#[test]
fn choices_get_counters_and_keep_their_answer() {
    for (pigeons, is_exclusive) in [(6, false), (7, false), (6, true), (7, true)] {
        let seat = |pigeon: i32, hole: i32| 1 + 6 * pigeon + (hole + pigeon) % 6;
        let pairs = |count: i32| (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        let mut clauses: Clauses =
            (0..pigeons).map(|p| (0..6).map(|hole| seat(p, hole)).collect()).collect();
        for hole in 0..6 {
            clauses.extend(pairs(pigeons).map(|(a, b)| vec![-seat(a, hole), -seat(b, hole)]));
        }
        for pigeon in (0..pigeons).filter(|_| is_exclusive) {
            clauses.extend(pairs(6).map(|(a, b)| vec![-seat(pigeon, a), -seat(pigeon, b)]));
        }
        for (line, counters) in
            [("reencode", pigeons), ("reencode eliminate factor", pigeons), ("", 0)]
        {
            let (is_satisfiable, stats) = solve_checked(&clauses, only(line));
            assert_eq!(
                (is_satisfiable, counter(&stats, "reencoded")),
                (pigeons == 6, counters as u64)
            );
        }
    }
}

#[test]
fn one_wide_clause_gets_no_counter() {
    let mut clauses: Clauses = (1..50).map(|var| vec![-var, -var - 1]).collect();
    clauses.push((1..=50).collect());
    assert_eq!(counter(&solve_checked(&clauses, only("reencode")).1, "reencoded"), 0);
}

#[test]
fn each_switch_decides_whether_its_technique_fires() {
    let search = "mode-interval=5 rephase-interval=3 reorder-interval=3 random-interval=3 chrono-levels=0 walk-effort=9000";
    let table = [
        ("lucky", "lucky", ""),
        ("random-tests", "tested_models", ""),
        ("trial", "trial_answers", ""),
        ("substitute", "substituted", ""),
        ("congruence", "congruent", ""),
        ("backbone", "backbone_units", ""),
        ("probe", "hyper_binaries", ""),
        ("transitive", "transitive", ""),
        ("vivify", "vivify_shortened", ""),
        ("sweep", "sweep_equivalences", ""),
        ("factor", "factored", ""),
        ("subsume", "subsumed", ""),
        ("eliminate", "eliminated", ""),
        ("gates", "xor_gates", "eliminate"),
        ("definitions", "definitions", "eliminate"),
        ("compact", "compactions", "eliminate"),
        ("minimize", "minimized", search),
        ("on-the-fly", "strengthened_on_the_fly", search),
        ("eager-subsume", "eagerly_subsumed", search),
        ("chrono", "chronological", search),
        ("reuse-trail", "reused_levels", search),
        ("bump-reasons", "reason_side_bumps", search),
        ("random-decisions", "random_decisions", search),
        ("reorder", "reordered", search),
        ("rephase", "rephased", search),
        ("walk", "walks", search),
        ("warmup", "warmups", search),
    ];
    for (switch, name, settings) in table {
        let fires = |seed, is_on| {
            let options = only(&format!("{settings} {switch}={is_on}"));
            counter(&solve_checked(&structured(seed), options).1, name) > 0
        };
        let seed = (0..200)
            .find(|&seed| fires(seed, true))
            .unwrap_or_else(|| panic!("{switch} never fires"));
        assert!(!fires(seed, false), "{switch}");
    }
}

#[test]
fn presets_search_as_published() {
    let clauses = clauses_of(&generate::pigeonhole(7).unwrap());
    let stats =
        [Preset::Tinisat, Preset::Tinisatelite, Preset::Berkmin, Preset::Chaff].map(|preset| {
            let mut options = Options::default();
            options.apply(preset);
            let (is_satisfiable, stats) = solve_checked(&clauses, options);
            assert!(
                !is_satisfiable
                    && stats.search.minimized + stats.search.shrunk + stats.search.rephased == 0
            );
            stats
        });
    let [tinisat, tinisatelite, berkmin, chaff] = stats.each_ref().map(|stats| &stats.search);
    assert_eq!(
        stats.each_ref().map(|stats| stats.simplify.eliminated > 0),
        [false, true, false, false]
    );
    assert_eq!((tinisat.reduced, tinisatelite.reduced, chaff.clause_decisions), (0, 0, 0));
    assert!(tinisat.clause_decisions > 0 && berkmin.clause_decisions > 0 && berkmin.reduced > 0);
    assert_eq!(
        [berkmin.restarts, chaff.restarts],
        [berkmin.conflicts / 550, chaff.conflicts / 700]
    );
}

/// The search position of a watch has 16 bits, and is scaled for clauses longer than that.
#[test]
fn a_giant_clause_is_propagated() {
    let mut solver = Solver::new(only(""));
    let clause: Vec<_> = (1..=200_000).collect();
    let cnf = Cnf::from_dimacs([clause]);
    solver.add_formula(&cnf);
    let all_false: Vec<_> = cnf.clause(0).iter().map(|&lit| !lit).collect();
    solver.solve_assuming(&all_false).unwrap();
    assert_eq!((solver.failed_assumptions().len(), solver.stats().search.conflicts), (200_000, 0));
}
