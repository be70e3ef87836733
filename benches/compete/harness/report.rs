//! The report on a contest, as Markdown tables and a cactus plot.

use std::cmp::Reverse;
use std::path::Path;

use super::plot::{Line, Plot};
use super::record::Record;
use super::score::{self, Heat, Score, Standings};
use super::{Label, Result, Status};

/// Prints the report, draws the cactus plot beside `results`, and says whether no run was at
/// fault.
pub fn publish(records: &[Record], baseline: Option<&str>, results: &Path) -> Result<bool> {
    let standings = Standings::new(records);
    if standings.heats.is_empty() {
        return Err("no formula was run by every solver; do the filters match any?".into());
    }
    let baseline = match baseline {
        Some(name) => (standings.solvers.iter().position(|&solver| solver == name))
            .ok_or_else(|| format!("the baseline '{name}' is not among the solvers"))?,
        None => standings.solvers.len() - 1,
    };
    print_totals(&standings, baseline);
    print_groups(&standings, baseline, "kind", |label| &label.kind);
    print_groups(&standings, baseline, "family", |label| &label.family);
    print_ranking(&standings);
    print_only_solvers(&standings);

    println!("\n## Faults: {}\n", standings.faults.len());
    for (run, fault) in &standings.faults {
        println!("- {} {fault}: {}, seed {}", run.solver, run.label.name, run.seed);
    }
    let plot = results.with_extension("svg");
    cactus(&standings).draw(&plot)?;
    println!("Runs: {}\nCactus plot: {}", results.display(), plot.display());
    Ok(standings.faults.is_empty())
}

/// Prints a Markdown table whose first row is its header.
pub fn print_table(title: &str, rows: &[Vec<String>]) {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
    println!("\n## {title}\n");
    for row in [&rows[0], &rule].into_iter().chain(&rows[1..]) {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:<width$}"));
        println!("| {} |", cells.collect::<Vec<_>>().join(" | "));
    }
}

/// A row of a table.
pub fn row<const N: usize>(cells: [&dyn ToString; N]) -> Vec<String> {
    cells.iter().map(|cell| cell.to_string()).collect()
}

fn times(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.3}x"))
}

fn print_totals(standings: &Standings, baseline: usize) {
    let heats: Vec<&Heat> = standings.heats.iter().collect();
    let base = Score::new(&heats, |heat| heat.time(baseline));
    let totals = |name: &str, score: Score| {
        row([
            &name,
            &score.solved,
            &format!("{:.3}", score.par2),
            &times(Some(score.par2 / base.par2)),
        ])
    };
    let header = [
        "solver",
        "solved",
        "PAR-2",
        "ratio",
        "SAT",
        "UNSAT",
        "peak MiB",
        "memory",
        "propagations/s",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (solver, name) in standings.solvers.iter().enumerate() {
        let solved = heats.iter().filter(|heat| heat.time(solver).is_some());
        let count =
            |status| solved.clone().filter(|heat| heat.runs[solver].status == status).count();
        let peak = heats.iter().map(|heat| heat.runs[solver].peak_mib).fold(0.0, f64::max);
        let ratio = |measure| times(score::mean_ratio(&heats, [solver, baseline], measure));
        let details = row([
            &count(Status::Sat),
            &count(Status::Unsat),
            &format!("{peak:.0}"),
            &ratio(|run| Some(run.peak_mib)),
            &ratio(score::propagation_rate),
        ]);
        rows.push([totals(name, Score::new(&heats, |heat| heat.time(solver))), details].concat());
    }
    let mut best = totals("virtual best", Score::new(&heats, |heat| heat.best_time()));
    best.resize(header.len(), String::new());
    rows.push(best);
    print_table(
        &format!("{} runs a solver, {} s each", heats.len(), heats[0].runs[0].limit),
        &rows,
    );
    println!(
        "\nRatios are to {}. Those of memory and propagations are geometric means, the latter \
         over runs of at least {} s.",
        standings.solvers[baseline],
        score::RATE_SECONDS
    );
}

fn print_groups(standings: &Standings, baseline: usize, heading: &str, key: fn(&Label) -> &str) {
    let groups = standings.grouped(key);
    if groups.len() < 2 {
        return;
    }
    let mut rows = vec![row([&heading, &"runs"])];
    rows[0].extend(standings.solvers.iter().map(|name| name.to_string()));
    for (name, heats) in groups {
        let base = Score::new(&heats, |heat| heat.time(baseline));
        let cells = (0..standings.solvers.len()).map(|solver| {
            let Score { solved, par2, .. } = Score::new(&heats, |heat| heat.time(solver));
            format!("{solved:3} {par2:7.3} {:>8}", times(Some(par2 / base.par2)))
        });
        rows.push(row([&name, &heats.len()]).into_iter().chain(cells).collect());
    }
    print_table(&format!("Solved, PAR-2 and its ratio by {heading}"), &rows);
}

fn print_ranking(standings: &Standings) {
    let mut rows = vec![row([&"kind", &"place", &"solver", &"series", &"solved"])];
    for (kind, heats) in standings.grouped(|label| &label.kind) {
        let result = |(solver, name)| {
            let score = Score::new(&heats, |heat| heat.time(solver));
            ((score.series, score.solved), name)
        };
        let mut results: Vec<_> = standings.solvers.iter().enumerate().map(result).collect();
        results.sort_by_key(|&(result, _)| Reverse(result));
        for &(result, name) in &results {
            let place = 1 + results.iter().filter(|(other, _)| *other > result).count();
            rows.push(row([&kind, &place, name, &result.0, &result.1]));
        }
    }
    print_table("Ranking by series, as in the 2002 competition", &rows);
}

fn print_only_solvers(standings: &Standings) {
    let mut rows = vec![row([&"solver", &"formula", &"seed", &"seconds"])];
    let mut runs: Vec<&Record> =
        standings.heats.iter().filter_map(|heat| Some(heat.runs[heat.only_solver()?])).collect();
    runs.sort_by_key(|run| &run.solver);
    for run in runs {
        rows.push(row([&run.solver, &run.label.name, &run.seed, &format!("{:.2}", run.wall)]));
    }
    if standings.solvers.len() > 1 && rows.len() > 1 {
        print_table("Solved by one solver only", &rows);
    }
}

fn cactus(standings: &Standings) -> Plot {
    let line = |name: &str, time: &dyn Fn(&Heat) -> Option<f64>| {
        let mut times: Vec<f64> = standings.heats.iter().filter_map(time).collect();
        times.sort_by(f64::total_cmp);
        Line { name: name.into(), points: (1..).map(f64::from).zip(times).collect() }
    };
    let solvers = standings.solvers.iter().enumerate();
    let mut lines: Vec<Line> =
        solvers.map(|(solver, name)| line(name, &|heat| heat.time(solver))).collect();
    if lines.len() > 1 {
        lines.push(line("virtual best", &|heat| heat.best_time()));
    }
    Plot { x: "formulas solved", y: "seconds", lines }
}
