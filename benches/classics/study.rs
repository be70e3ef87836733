//! The experiments of Jain, Madhyastha and Prince's "An Analysis and Comparison of
//! Satisfiability Solving Techniques", on satisfiable uniform 3-SAT.

use std::path::PathBuf;

use satsolve::formula::Cnf;
use satsolve::generate;

use crate::harness::plot::{Line, Plot};
use crate::harness::report::print_table;
use crate::harness::{self, Result};
use crate::{Run, solve};

/// The formulas at each point, and WalkSAT's runs on each.
const FORMULAS: usize = 30;
const WALKS: u64 = 20;

const RATIOS: [f64; 10] = [1.0, 2.0, 3.0, 3.5, 4.0, 4.25, 4.5, 4.75, 5.0, 5.5];

#[derive(clap::Args)]
pub struct Args {
    /// The folder for the plots
    #[arg(long, value_name = "FOLDER", default_value = harness::OUTPUT)]
    plots: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    std::fs::create_dir_all(&args.plots)?;
    let formulas = satisfiable(60, 4.6)?;
    let sweep = |x, values: &[u32], settings: fn(u32) -> String| -> Result<Plot> {
        let point = |&value: &u32| Ok((value.into(), success(&formulas, &settings(value))?));
        let points = values.iter().map(point).collect::<Result<_>>()?;
        Ok(Plot { x, y: "percent solved", lines: vec![Line { name: "WalkSAT".into(), points }] })
    };
    let flips = [50, 100, 200, 400, 800, 2000, 4000, 8000];
    args.show("walksat-flips", sweep("flips", &flips, |flips| format!("flips={flips}"))?)?;
    let noises = [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
    args.show(
        "walksat-noise",
        sweep("noise", &noises, |noise| format!("flips=800 noise={noise}"))?,
    )?;
    let split = |retries| format!("flips={} retries={retries}", 800 / (retries + 1));
    args.show("walksat-retries", sweep("retries", &[0, 1, 3, 7, 15], split)?)?;

    let x = "clauses per variable";
    let mut branchings = Plot { x, y: "mean branchings", lines: Vec::new() };
    let mut times = Plot { x, y: "mean milliseconds", lines: Vec::new() };
    for variables in [70, 75] {
        let sets = RATIOS
            .iter()
            .map(|&ratio| satisfiable(variables, ratio))
            .collect::<Result<Vec<_>>>()?;
        for (name, settings) in [
            ("random", "engine=dpll branch=random"),
            ("greedy", "engine=dpll branch=greedy"),
            ("hybrid", "engine=hybrid"),
        ] {
            let solve_all = |set: &Vec<Cnf>| set.iter().map(|cnf| solve(cnf, settings)).collect();
            let runs = sets.iter().map(solve_all).collect::<Result<Vec<Vec<Run>>>>()?;
            let line = |measure: fn(&Run) -> f64| {
                let means =
                    runs.iter().map(|runs| runs.iter().map(measure).sum::<f64>() / FORMULAS as f64);
                Line {
                    name: format!("{name} {variables}"),
                    points: RATIOS.into_iter().zip(means).collect(),
                }
            };
            branchings.lines.push(line(|run| run.stats.tree_branches as f64));
            times.lines.push(line(|run| 1000.0 * run.seconds));
        }
    }
    args.show("dpll-branchings", branchings)?;
    args.show("dpll-times", times)
}

impl Args {
    /// Prints `plot` as a table, and draws it.
    fn show(&self, name: &str, plot: Plot) -> Result<()> {
        let mut rows = vec![vec![plot.x.to_owned()]];
        rows[0].extend(plot.lines[0].points.iter().map(|(x, _)| x.to_string()));
        for line in &plot.lines {
            let cells = line.points.iter().map(|(_, y)| format!("{y:.1}"));
            rows.push([line.name.clone()].into_iter().chain(cells).collect());
        }
        let path = self.plots.join(name).with_extension("svg");
        print_table(&format!("{} ({})", plot.y, path.display()), &rows);
        plot.draw(&path)
    }
}

/// Uniform formulas filtered by a complete solver, as planted ones would be easier.
fn satisfiable(variables: usize, ratio: f64) -> Result<Vec<Cnf>> {
    let clauses = (ratio * variables as f64).round() as usize;
    let (mut formulas, mut seed) = (Vec::new(), 0);
    while formulas.len() < FORMULAS {
        let cnf = generate::uniform(variables, clauses, 3, seed)?;
        if solve(&cnf, "engine=lookahead")?.is_satisfiable {
            formulas.push(cnf);
        }
        seed += 1;
    }
    Ok(formulas)
}

/// The percentage of WalkSAT's runs that find a model.
fn success(formulas: &[Cnf], settings: &str) -> Result<f64> {
    let mut solved = 0;
    for cnf in formulas {
        for seed in 0..WALKS {
            let run = solve(cnf, &format!("engine=local walker=walksat seed={seed} {settings}"))?;
            solved += u32::from(run.is_satisfiable);
        }
    }
    Ok(100.0 * f64::from(solved) / (formulas.len() as f64 * WALKS as f64))
}
