//! Questions about all models at once, backbones and varied samples, and copies of a solver.

use std::collections::BTreeSet;

use fastrand::Rng;
use satsolve::formula::Cnf;
use satsolve::{Answer, Limits, Lit, Model, Options, ProofFormat, Solver, Var, generate};

use crate::campaign::seeds_or;
use crate::formulas::structured;
use crate::judge::{options_from, random_settings};

fn loaded(cnf: &Cnf, options: Options) -> Solver {
    let mut solver = Solver::new(options);
    solver.add_formula(cnf);
    solver
}

fn has_model(solver: &mut Solver, assumptions: &[Lit]) -> bool {
    matches!(solver.solve_assuming(assumptions).unwrap(), Answer::Satisfiable(_))
}

#[test]
fn backbones_are_the_literals_whose_negation_has_no_model() {
    let mut count = 0;
    for seed in seeds_or(0..150) {
        let (cnf, mut rng) = (Cnf::from_dimacs(structured(seed)), Rng::with_seed(seed));
        let vars: Vec<Var> = Var::first(cnf.variables() + 1).filter(|_| rng.u32(..4) > 0).collect();
        let assumptions: Vec<Lit> =
            vars.iter().take(rng.usize(..3)).map(|var| var.lit(rng.bool())).collect();
        let options = options_from(&random_settings(seed));
        let mut solver = match seed % 5 {
            0 => Solver::with_proof(options, ProofFormat::BinaryDrat, std::io::sink()),
            _ => Solver::new(options),
        };
        solver.add_formula(&cnf);
        let (mut found, mut judge) = (Vec::new(), loaded(&cnf, Options::default()));
        let answer = solver.backbones(&vars, &assumptions, |lit| found.push(lit)).unwrap();
        let is_satisfiable = has_model(&mut judge, &assumptions);
        assert_eq!(matches!(answer, Answer::Satisfiable(_)), is_satisfiable, "seed {seed}");
        let is_forced = |lit: &Lit| {
            is_satisfiable && !has_model(&mut judge, &[&assumptions[..], &[!*lit]].concat())
        };
        found.sort();
        assert_eq!(
            found,
            vars.iter().flat_map(|var| var.lits()).filter(is_forced).collect::<Vec<_>>(),
            "seed {seed}"
        );
        count += found.len();
    }
    assert!(count > 100);
}

fn projected(model: &Model, vars: &[Var]) -> Vec<bool> {
    vars.iter().map(|&var| model.value(var)).collect()
}

#[test]
fn samples_are_the_models_in_another_order() {
    let mut count = 0;
    for seed in seeds_or(0..150) {
        let cnf = Cnf::from_dimacs(structured(seed));
        let vars: Vec<Var> = Var::first(cnf.variables()).step_by(2).take(6).collect();
        let assumptions = [Var::new(1).lit(seed % 2 == 0)];
        let mut solver = loaded(&cnf, options_from(&random_settings(seed)));
        let mut samples = solver.samples(&vars, &assumptions).unwrap();
        let models: Vec<Model> = samples.by_ref().map(Result::unwrap).collect();
        assert!(samples.is_exhausted());
        drop(samples);
        assert!(
            models
                .iter()
                .all(|it| it.first_falsified(&cnf).is_none() && it.satisfies(assumptions[0]))
        );
        let listed =
            solver.models(&vars, &assumptions).unwrap().map(|it| projected(&it.unwrap(), &vars));
        let mut sampled: Vec<_> = models.iter().map(|model| projected(model, &vars)).collect();
        sampled.sort();
        assert!(listed.collect::<BTreeSet<_>>().into_iter().eq(sampled), "seed {seed}");
        count += models.len();
    }
    assert!(count > 500);
}

#[test]
fn each_seed_samples_its_own_first_model() {
    let cnf = Cnf::from_dimacs((1..60).map(|var| [-var, -var - 1]));
    let vars: Vec<Var> = Var::first(60).collect();
    let first = |seed: u64| {
        let mut solver = loaded(&cnf, options_from(&vec![("seed".into(), seed.to_string())]));
        let model = solver.samples(&vars, &[]).unwrap().next().unwrap().unwrap();
        projected(&model, &vars)
    };
    assert_eq!((0..8).map(first).collect::<BTreeSet<_>>().len(), 8);
}

#[test]
fn a_copy_keeps_what_was_learned_and_goes_its_own_way() {
    let mut options = Options::default();
    options.apply(satsolve::Preset::Plain);
    let mut solver = loaded(&generate::pigeonhole(7).unwrap(), options);
    solver.set_limits(Limits::new(Some(1000), None));
    assert!(matches!(solver.solve().unwrap(), Answer::Unknown));
    let mut copy = solver.try_clone().unwrap();
    let conflicts_to_the_end = |solver: &mut Solver| {
        solver.set_limits(Limits::default());
        assert!(!has_model(solver, &[]));
        solver.stats().search.conflicts
    };
    let conflicts = conflicts_to_the_end(&mut copy);
    assert_eq!(solver.stats().search.conflicts, 1000);
    assert_eq!(conflicts_to_the_end(&mut solver), conflicts);
}
