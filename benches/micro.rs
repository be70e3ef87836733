//! Reading, propagation and conflict analysis, each as nearly alone as the interface allows.

#![allow(missing_docs, reason = "criterion generates an undocumented function")]

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use satsolve::formula::Cnf;
use satsolve::input::{Strictness, read_bytes};
use satsolve::{Answer, Limits, Lit, Options, Preset, Solver, generate};

fn plain_solver(cnf: &Cnf) -> Solver {
    let mut options = Options::default();
    options.apply(Preset::Plain);
    let mut solver = Solver::new(options);
    solver.add_formula(cnf);
    solver
}

fn reading(criterion: &mut Criterion) {
    let mut text = Vec::new();
    let cnf = generate::uniform(100_000, 400_000, 3, 0).expect("valid parameters");
    cnf.write_dimacs(&mut text).expect("memory takes every write");
    let mut group = criterion.benchmark_group("reading");
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("parse", |bencher| {
        bencher.iter(|| read_bytes(&text, Strictness::Tolerant))
    });
    group.bench_function("load", |bencher| bencher.iter(|| plain_solver(&cnf)));
}

/// With all inputs of a circuit assumed, a call is one sweep of propagation through it.
fn propagation(criterion: &mut Criterion) {
    const BITS: i32 = 32;
    let mut solver =
        plain_solver(&generate::multiplier_miter(BITS as usize).expect("valid parameters"));
    let mut rng = fastrand::Rng::with_seed(0);
    criterion.bench_function("propagation", |bencher| {
        bencher.iter(|| {
            let inputs = (1..=2 * BITS).filter_map(Lit::from_dimacs);
            let inputs: Vec<Lit> = inputs.map(|lit| lit ^ rng.bool()).collect();
            black_box(solver.solve_assuming(&inputs))
        });
    });
}

/// The pigeonhole formula has short propagations and long derivations.
fn analysis(criterion: &mut Criterion) {
    const CONFLICTS: u64 = 2_000;
    let cnf = generate::pigeonhole(12).expect("valid parameters");
    let limits = Limits::new(Some(CONFLICTS), None);
    let mut group = criterion.benchmark_group("analysis");
    group.throughput(Throughput::Elements(CONFLICTS));
    group.bench_function("conflicts", |bencher| {
        let search = |mut solver: Solver| {
            solver.set_limits(limits);
            assert!(matches!(solver.solve_last(), Ok(Answer::Unknown)));
        };
        bencher.iter_batched(|| plain_solver(&cnf), search, BatchSize::SmallInput);
    });
}

criterion_group!(benches, reading, propagation, analysis);
criterion_main!(benches);
