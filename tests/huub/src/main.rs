//! Runs the constraint solver Huub on satsolve and on CaDiCaL, fails unless the answers agree, and prints the
//! processor times.
//!
//! Usage: `cargo run --release --manifest-path tests/huub/Cargo.toml [SEEDS [MODEL]]`

mod adapter;
mod models;

use cpu_time::ProcessTime;
use fastrand::Rng;
use huub::model::Model;
use huub::solver::{Cadical, Solver, Status};
use pindakaas::solver::Assumptions;
use pindakaas::solver::propagation::ExternalPropagation;

use adapter::Satsolve;

/// The status and the optimum, and the seconds that they took.
fn solve<Sat>(build: models::Build, seed: u64) -> ((Status, Option<i64>), f64)
where
    Solver<Sat>: Default,
    Sat: ExternalPropagation + Assumptions + 'static,
{
    let (mut model, start) = (Model::default(), ProcessTime::now());
    let objective = build(&mut model, &mut Rng::with_seed(seed));
    let (mut solver, map) = model.lower().restart(true).to_solver::<Sat>().expect("a model");
    let answer = match objective.map(|objective| map.get(&mut solver, objective)) {
        Some(objective) => solver.solve().minimize(objective),
        None => (solver.solve().satisfy(), None),
    };
    (answer, start.elapsed().as_secs_f64())
}

fn main() {
    let mut arguments = std::env::args().skip(1);
    let seeds: u64 = arguments.next().map_or(1, |text| text.parse().expect("a number of seeds"));
    let wanted = arguments.next().unwrap_or_default();
    let mut ratios = Vec::new();
    for (name, build) in models::ALL.into_iter().filter(|model| model.0.contains(&wanted)) {
        for seed in 1..=seeds {
            // Huub turns CaDiCaL's restarts off unless asked, which suits only searches that the model directs.
            let (expected, theirs) = solve::<Cadical>(build, seed);
            let (found, ours) = solve::<Satsolve>(build, seed);
            println!("{name:16} {seed} {found:?}: {ours:.2} s, on CaDiCaL {theirs:.2} s");
            assert_eq!(found, expected, "{name}");
            ratios.push(ours / theirs);
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("geometric mean of the ratios: {mean:.2}");
}
