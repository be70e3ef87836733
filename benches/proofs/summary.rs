//! The benchmark's figures, from its recorded runs.

use crate::harness::Status;
use crate::harness::record::Record;
use crate::trial::COSTED;

/// Shorter runs say more about start-up than about proofs.
const LONG_ENOUGH: f64 = 0.5;

/// Prints the figures, and says whether every verdict was right.
pub fn print(runs: &[Record]) -> bool {
    speed(&paired(runs, "check", "rate"));
    for (name, format) in COSTED {
        cost(format, &paired(runs, name, "alone"));
    }
    let expected = [
        ("check", Status::Unsat, "Kissat's proofs accepted by satsolve check"),
        ("accept-drat", Status::Unsat, "DRAT proofs accepted by rate"),
        ("accept-lrat", Status::Unsat, "LRAT proofs, restated, accepted by veripb"),
        ("accept-veripb", Status::Unsat, "VeriPB proofs accepted by veripb"),
        ("forged", Status::Sat, "forged proofs of satisfiable formulas rejected"),
    ];
    let mut faults: Vec<&Record> = runs.iter().filter(|run| run.status == Status::Crash).collect();
    for (name, right, meaning) in expected {
        let all = || runs.iter().filter(|run| run.solver == name);
        let count = |status| all().filter(|run| run.status == status).count();
        if all().next().is_some() {
            let (total, late) = (all().count(), count(Status::Unknown));
            println!("{meaning}: {} of {total}, {late} out of time", count(right));
        }
        faults.extend(all().filter(|run| run.status.is_answer() && run.status != right));
    }
    for run in &faults {
        println!("FAULT: {} on {}: {}", run.solver, run.label.name, run.command);
    }
    faults.is_empty()
}

/// Each run called `name`, with the run called `baseline` on the same formula.
fn paired<'a>(runs: &'a [Record], name: &str, baseline: &str) -> Vec<[&'a Record; 2]> {
    let with_baseline = |run: &'a Record| {
        let is_baseline =
            |other: &&Record| other.solver == baseline && other.label.name == run.label.name;
        Some([run, runs.iter().find(is_baseline)?])
    };
    runs.iter().filter(|run| run.solver == name).filter_map(with_baseline).collect()
}

fn geometric_mean(pairs: &[[&Record; 2]]) -> f64 {
    let logs = pairs.iter().map(|[run, baseline]| (run.wall / baseline.wall).ln());
    (logs.sum::<f64>() / pairs.len() as f64).exp()
}

fn totals(pairs: &[[&Record; 2]]) -> [f64; 2] {
    [0, 1].map(|side| pairs.iter().map(|pair| pair[side].wall).sum())
}

fn speed(pairs: &[[&Record; 2]]) {
    let memory = pairs.iter().map(|[ours, rate]| ours.peak_mib / rate.peak_mib);
    let Some(memory) = memory.max_by(f64::total_cmp) else { return };
    let [ours, rate] = totals(pairs);
    println!(
        "checking {} proofs: {ours:.1} s against rate's {rate:.1} s, {:.2}x in total, {:.2}x in \
         geometric mean, at most {memory:.2}x the peak memory",
        pairs.len(),
        ours / rate,
        geometric_mean(pairs),
    );
}

/// A run that is out of time counts with its limit.
fn cost(format: &str, pairs: &[[&Record; 2]]) {
    let long: Vec<_> = pairs.iter().filter(|pair| pair[1].wall >= LONG_ENOUGH).copied().collect();
    for (pairs, which) in [(pairs, String::new()), (&long, format!(" of {LONG_ENOUGH} s or more"))]
    {
        if !pairs.is_empty() {
            let [with, alone] = totals(pairs);
            let late = pairs.iter().filter(|pair| pair[0].status == Status::Unknown).count();
            println!(
                "solving {} formulas{which} with {format}: {:.3}x in geometric mean, {:.3}x in \
                 total, {late} out of time",
                pairs.len(),
                geometric_mean(pairs),
                with / alone,
            );
        }
    }
}
