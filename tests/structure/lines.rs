//! XOR lines that are kept whole give the answers of their clauses.

use std::fmt::Write;
use std::sync::mpsc;

use fastrand::Rng;
use satsolve::formula::{Cnf, Lit, Var};
use satsolve::job::{self, Event, Formula, Job, Observer, Question};
use satsolve::options::Options;
use satsolve::solver::{Answer, Limits};
use satsolve::stats::Stats;

use crate::judge::{options_from, random_settings};
use crate::{CONFLICTS, families, options, seeds};

fn with_lines(cnf: &Cnf, lines: &[Vec<Lit>]) -> Formula {
    let variables = lines.iter().flatten().map(|lit| lit.var().index() + 1);
    let variables = variables.fold(cnf.variables(), usize::max);
    let mut text = format!("p cnf {variables} {}\n", cnf.len() + lines.len());
    let clauses = cnf.clauses().map(|clause| ("", clause));
    for (mark, lits) in clauses.chain(lines.iter().map(|line| ("x", &line[..]))) {
        let numbers: Vec<String> = lits.iter().map(|lit| lit.to_dimacs().to_string()).collect();
        writeln!(text, "{mark}{} 0", numbers.join(" ")).unwrap();
    }
    job::read_from("lines", std::io::Cursor::new(text)).unwrap()
}

/// A variable may come twice.
fn random_lines(rng: &mut Rng, count: usize, length: usize, variables: usize) -> Vec<Vec<Lit>> {
    let mut lit = || Var::new(rng.usize(..variables)).lit(rng.bool());
    (0..count).map(|_| (0..length).map(|_| lit()).collect()).collect()
}

/// The sorted values of `projection` in all models, or without one a single entry if there is a model. The
/// job checks each model.
fn answer(
    formula: &Formula,
    options: Options,
    projection: &[Var],
    assumptions: &[Lit],
) -> (Vec<Vec<bool>>, Stats) {
    let (sender, models) = mpsc::channel();
    let mut job = Job::default();
    (job.options, job.assumptions) = (options, assumptions.to_vec());
    job.limits = Limits::new(Some(10 * CONFLICTS), None);
    if !projection.is_empty() {
        job.question = Question::Models { projection: projection.to_vec(), most: u64::MAX };
    }
    job.observer = Observer::new(move |event| {
        if let Event::Model(model) = event {
            sender.send(model.clone()).unwrap();
        }
    });
    let outcome = job.run(formula).unwrap();
    let mut models: Vec<_> = models.try_iter().collect();
    match &outcome.answer {
        Answer::Unknown => panic!("not solved"),
        Answer::Satisfiable(model) if projection.is_empty() => models.push(model.clone()),
        _ => {}
    }
    let values = |model: &satsolve::Model| projection.iter().map(|&var| model.value(var)).collect();
    let mut listed: Vec<Vec<bool>> = models.iter().map(values).collect();
    listed.sort();
    (listed, outcome.solver().stats().clone())
}

#[test]
fn whole_lines_agree_with_their_clauses_under_random_options() {
    let (mut answers, mut eliminated) = ([0; 2], 0);
    for seed in 0..seeds(200) {
        let (cnf, mut rng) = (families::random(seed), Rng::with_seed(seed));
        let (count, length) = (rng.usize(1..10), rng.usize(9..30));
        let formula = with_lines(&cnf, &random_lines(&mut rng, count, length, cnf.variables() + 2));
        let count = rng.usize(1..7);
        let vars = rng.choose_multiple(Var::first(formula.variables), count);
        let (projection, assumed) = vars.split_at(rng.usize(..=vars.len()));
        let assumptions: Vec<Lit> = assumed.iter().map(|var| var.lit(rng.bool())).collect();

        let mut whole = options_from(&random_settings(seed));
        for name in ["structure", "gauss", "whole-xors"] {
            whole.set(name, "true").unwrap();
        }
        let (ours, stats) = answer(&formula, whole, projection, &assumptions);
        let (theirs, plain) = answer(&formula, options(&["whole-xors"]), projection, &assumptions);
        assert_eq!(ours, theirs, "seed {seed}");
        assert_eq!(stats.structure.whole_xors, formula.xors.len() as u64, "seed {seed}");
        assert_eq!(plain.structure.whole_xors, 0);
        answers[usize::from(ours.is_empty())] += 1;
        eliminated += stats.simplify.eliminated;
    }
    assert!(answers.iter().all(|&count| count > 20) && eliminated > 0, "{answers:?}");
}

#[test]
fn a_dense_system_alone_is_decided_without_a_conflict() {
    for (count, has_model) in [(280, true), (330, false)] {
        let lines = random_lines(&mut Rng::with_seed(1), count, 151, 300);
        let (models, stats) = answer(&with_lines(&Cnf::default(), &lines), options(&[]), &[], &[]);
        assert_eq!((!models.is_empty(), stats.search.conflicts), (has_model, 0));
        assert_eq!(stats.structure.whole_xors, count as u64);
    }
}

#[test]
fn whole_lines_are_eliminated_together_with_the_xors_among_the_clauses() {
    let lines = random_lines(&mut Rng::with_seed(2), 120, 41, 90);
    let (as_clauses, whole) = lines.split_at(60);
    let formula = with_lines(&with_lines(&Cnf::default(), as_clauses).cnf, whole);
    let (models, stats) = answer(&formula, options(&[]), &[Var::new(0)], &[]);
    assert_eq!((models.len(), stats.search.conflicts, stats.structure.whole_xors), (0, 0, 60));
}
