//! Parity, counting and symmetry reasoning: each kind fires, keeps the answer, and gives models and
//! proofs that check. `.ci/structure` has outside checkers read the proofs.

mod cases;
mod families;
#[allow(dead_code, reason = "the tests of clause learning use the rest")]
#[path = "../solving/judge.rs"]
mod judge;
mod lines;
mod questions;

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::PathBuf;
use std::sync::mpsc;

use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::Cnf;
use satsolve::options::{Options, Preset};
use satsolve::proof::{DratWriter, ProofWriter, VeripbWriter};
use satsolve::solver::{Answer, Limits, Solver};
use satsolve::stats::{Report, Stats};

use families::{Builder, Encoding};

/// Far too few for clause learning on the hard cases.
const CONFLICTS: u64 = 20_000;

/// How many seeds a property gets. `STRUCTURE_SEEDS` multiplies that.
fn seeds(usual: u64) -> u64 {
    usual * std::env::var("STRUCTURE_SEEDS").map_or(1, |factor| factor.parse().expect("a number"))
}

fn options(off: &[&str]) -> Options {
    let mut options = Options::default();
    ["lucky", "random-tests", "trial"].iter().for_each(|name| options.set(name, "false").unwrap());
    options.set("engine", "cdcl").unwrap();
    options.set("weigh-steps", "false").unwrap();
    off.iter().for_each(|name| options.set(name, "false").unwrap());
    options
}

/// Whether `cnf` is satisfiable. A model is checked.
fn decide(cnf: &Cnf, mut solver: Solver, name: &str) -> (bool, Stats) {
    solver.set_limits(Limits::new(Some(CONFLICTS), None));
    solver.add_formula(cnf);
    let answer = solver.solve_last().unwrap();
    solver.finish_proof().unwrap();
    match &answer {
        Answer::Satisfiable(model) => assert_eq!(model.first_falsified(cnf), None, "{name}"),
        Answer::Unsatisfiable => {}
        Answer::Unknown => panic!("{name} is not solved: {:?}", solver.stats().structure),
    }
    (matches!(answer, Answer::Satisfiable(_)), solver.stats().clone())
}

/// As `decide`, with every step checked of a DRAT proof, or if `is_sr`, of a DSR proof.
fn decide_with_proof(cnf: &Cnf, options: Options, name: &str, is_sr: bool) -> (bool, Stats) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let writer = DratWriter::new(file.reopen().unwrap(), true);
    let writer = if is_sr { writer.with_substitution() } else { writer };
    let (is_satisfiable, stats) = decide(cnf, Solver::with_writer(options, Box::new(writer)), name);
    let summary = check_every_lemma(cnf, &fs::read(file.path()).unwrap(), Strictness::Strict);
    assert_eq!(
        summary.unwrap_or_else(|error| panic!("{name}: {error}")).refuted,
        !is_satisfiable,
        "{name}"
    );
    (is_satisfiable, stats)
}

fn counter(stats: &Stats, name: &str) -> u64 {
    stats.counters().find(|counter| counter.0 == name).expect("a counter of this name").1
}

#[test]
fn each_kind_of_reasoning_fires_and_answers_rightly() {
    let mut silent = Vec::new();
    for case in cases::all() {
        let mut runs = vec![decide(&case.cnf, Solver::new(options(case.off)), case.name)];
        runs.extend(
            [false, true]
                .map(|is_sr| decide_with_proof(&case.cnf, options(case.off), case.name, is_sr)),
        );
        assert!(runs.iter().all(|run| run.0 == case.is_satisfiable), "{}", case.name);
        silent
            .extend(runs.iter().any(|run| counter(&run.1, case.counter) == 0).then_some(case.name));
    }
    assert!(silent.is_empty(), "no reasoning fires on {silent:?}");
}

#[test]
fn answers_agree_with_plain_clause_learning() {
    let switches: [&[&str]; 4] =
        [&[], &["counting", "parity-decode"], &["parity"], &["parity-decode", "parity-enumerate"]];
    let mut satisfiable = 0;
    for seed in 0..seeds(320) {
        let (cnf, name) = (families::random(seed), format!("seed {seed}"));
        let mut plain = Options::default();
        plain.apply(Preset::Plain);
        let expected = decide(&cnf, Solver::new(plain), &name).0;
        let options = options(switches[(seed / families::FAMILIES) as usize % 4]);
        assert_eq!(decide(&cnf, Solver::new(options.clone()), &name).0, expected, "{name}");
        assert_eq!(decide_with_proof(&cnf, options, &name, seed % 3 == 0).0, expected, "{name}");
        satisfiable += u64::from(expected);
    }
    assert!(
        (25..75).contains(&(100 * satisfiable / seeds(320))),
        "{satisfiable} satisfiable formulas"
    );
}

#[test]
fn a_line_too_long_to_cut_is_not_searched_for() {
    let symmetries = |length: i32| {
        let mut clauses: Vec<Vec<i32>> = (1..=length).map(|var| vec![-var, length + 1]).collect();
        clauses.push((1..=length).collect());
        let solver = Solver::new(options(&["counting"]));
        let (is_satisfiable, stats) = decide(&Cnf::from_dimacs(clauses), solver, "wide gate");
        assert!(is_satisfiable);
        stats.structure.symmetries
    };
    assert!(symmetries(20) > 0);
    assert_eq!(symmetries(20_000), 0);
}

#[test]
fn each_switch_keeps_its_reasoning_off() {
    let switches = [
        ("structure", "odd-tseitin"),
        ("parity", "odd-tseitin"),
        ("parity-decode", "few-errors"),
        ("parity-enumerate", "too-many-errors"),
        ("gauss", "long-xors"),
        ("modular", "unsolvable-modulo-3"),
        ("settle", "system-beside-noise"),
        ("counting", "pigeons"),
        ("counting-crowds", "planted-clique"),
        ("symmetry-flips", "pigeons-behind-xors"),
        ("symmetry-lines", "ramsey"),
        ("counting-residues", "odd-matching"),
        ("symmetry", "clique-colouring"),
    ];
    for (switch, name) in switches {
        let case = cases::all().find(|case| case.name == name).unwrap();
        let fires = |off: &[&str]| {
            let mut solver = Solver::new(options(&[case.off, off].concat()));
            solver.set_limits(Limits::new(Some(3000), None));
            solver.add_formula(&case.cnf);
            solver.solve_last().unwrap();
            counter(solver.stats(), case.counter) > 0
        };
        assert!(fires(&[]) && !fires(&[switch]), "{switch}");
    }
}

#[test]
fn a_limit_on_conflicts_cuts_an_enumeration_short_and_starts_nothing_else() {
    let case = cases::all().find(|case| case.name == "too-many-errors").unwrap();
    let mut solver = Solver::new(options(case.off));
    solver.set_limits(Limits::new(Some(5), None));
    solver.add_formula(&case.cnf);
    assert!(matches!(solver.solve_last().unwrap(), Answer::Unknown));
    let stats = solver.stats();
    assert_eq!((stats.structure.enumeration_leaves, stats.search.conflicts), (5, 0));
}

#[test]
fn gauss_jordan_switches_itself_off_where_its_proofs_cost_too_much() {
    let cnf = Builder::new(2).noisy_parities(32, 7, 5).shuffled();
    let writer = DratWriter::new(std::io::sink(), true);
    let mut solver =
        Solver::with_writer(options(&["parity-decode", "parity-enumerate"]), Box::new(writer));
    solver.set_limits(Limits::new(Some(3000), None));
    solver.add_formula(&cnf);
    solver.solve_last().unwrap();
    assert_eq!(solver.stats().structure.gauss_shutdowns, 1);
}

#[test]
fn a_format_that_lacks_some_reasoning_keeps_it_off_and_says_so_once() {
    let cnf = Builder::new(0).pigeons(6, 5, 1, Encoding::Direct).shuffled();
    let run = |writer: Box<dyn ProofWriter>| {
        let (sender, notices) = mpsc::channel();
        let mut solver = Solver::with_writer(options(&["counting-crowds"]), writer);
        solver.set_observer(Box::new(move |report| {
            if let Report::Notice(line) = report {
                sender.send(line.to_owned()).unwrap();
            }
        }));
        let found = decide(&cnf, solver, "pigeons").1.structure;
        (found.at_most_ones + found.symmetries, notices.iter().collect::<Vec<String>>())
    };
    let notice = "parity, counting and symmetry reasoning is off in this proof format; --lrat-extended has it";
    assert_eq!(
        run(Box::new(DratWriter::new(std::io::sink(), true).without_extension())),
        (0, vec![notice.to_owned()])
    );
    assert_eq!(run(Box::new(DratWriter::new(std::io::sink(), true))), (5, vec![]));
    assert_eq!(run(Box::new(VeripbWriter::new(std::io::sink()))), (5, vec![]));
}

/// Solves `cnf` with a proof that has no new variables, and checks each lemma.
fn decide_without_extension(cnf: &Cnf, options: Options) -> (bool, Stats) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let writer = DratWriter::new(file.reopen().unwrap(), true).without_extension();
    let found = decide(cnf, Solver::with_writer(options, Box::new(writer)), "pigeons");
    let proof = fs::read(file.path()).unwrap();
    let summary = check_every_lemma(cnf, &proof, Strictness::Strict).unwrap();
    assert_eq!((summary.refuted, summary.rat), (!found.0, 0));
    found
}

#[test]
fn a_small_crowd_is_refuted_without_new_variables() {
    for holes in 5..=10 {
        let pigeons = |count| {
            Builder::new(holes as u64).pigeons(count, holes, 1, Encoding::Direct).shuffled()
        };
        let (is_satisfiable, stats) =
            decide_without_extension(&pigeons(holes + 1 + holes % 2), options(&[]));
        assert_eq!(
            (is_satisfiable, stats.structure.counting_refutations, stats.search.conflicts),
            (false, 1, 0),
            "{holes} holes"
        );
        assert!(decide_without_extension(&pigeons(holes), options(&[])).0);
    }
}

#[test]
fn a_crowd_beyond_the_limit_on_lines_is_left_to_search() {
    let mut options = options(&[]);
    options.set("translation-limit", "50").unwrap();
    let cnf = Builder::new(0).pigeons(7, 6, 1, Encoding::Direct).shuffled();
    let (is_satisfiable, stats) = decide_without_extension(&cnf, options);
    assert_eq!((is_satisfiable, stats.structure.overlong_steps), (false, 1));
}

#[test]
fn a_step_that_is_too_long_is_turned_down_with_the_format_that_takes_it() {
    let cases = [
        (Builder::new(1).chessboard(16, true).shuffled(), "--veripb"),
        (Builder::new(1).clique_colouring(12, 7, 6).shuffled(), "--sr"),
    ];
    for (cnf, format) in cases {
        let (sender, details) = mpsc::channel();
        let mut options = options(&["counting-residues"]);
        options.set("translation-limit", "1000").unwrap();
        let mut solver =
            Solver::with_writer(options, Box::new(DratWriter::new(std::io::sink(), true)));
        solver.set_observer(Box::new(move |report| {
            if let Report::Detail(line) = report {
                sender.send(line.to_owned()).unwrap()
            }
        }));
        solver.set_limits(Limits::new(Some(10), None));
        solver.add_formula(&cnf);
        assert!(matches!(solver.solve_last().unwrap(), Answer::Unknown));
        assert!(solver.stats().structure.overlong_steps > 0);
        assert!(details.try_iter().any(|line| line.contains("too long") && line.contains(format)));
    }
}

/// Writes the formulas to the folder `STRUCTURE_FORMULAS`, with a list that gives for each its
/// name, exit code, counter and flags.
#[test]
#[ignore = "a step of .ci/structure"]
fn export_formulas() {
    let folder = PathBuf::from(std::env::var_os("STRUCTURE_FORMULAS").expect("a folder"));
    let random = (0..3 * families::FAMILIES).map(|seed| {
        let cnf = families::random(seed);
        let is_satisfiable = decide(&cnf, Solver::new(options(&["structure"])), "random").0;
        let off: &[&str] = if seed % 3 == 0 { &["counting", "parity-enumerate"] } else { &[] };
        cases::Case { name: "random", cnf, is_satisfiable, counter: "-", off }
    });
    let mut list = String::new();
    for (at, case) in cases::all().chain(random).enumerate() {
        let name = format!("{}-{at}", case.name);
        let mut file = BufWriter::new(File::create(folder.join(format!("{name}.cnf"))).unwrap());
        case.cnf.write_dimacs(&mut file).unwrap();
        file.into_inner().unwrap();
        let code = if case.is_satisfiable { 10 } else { 20 };
        let flags: Vec<String> = case.off.iter().map(|name| format!("--no-{name}")).collect();
        list += &format!("{name} {code} {} {}\n", case.counter, flags.join(" "));
    }
    fs::write(folder.join("list"), list).unwrap();
}
