//! The text of a run: the progress table, the model and the closing statistics.

use std::fmt::Write;
use std::time::Duration;

use satsolve::formula::{Model, Var};
use satsolve::input::Formula;
use satsolve::platform::usage;
use satsolve::stats::{Profile, Progress, Stats};

use super::console;

/// The most columns in a `v` line.
const WIDTH: usize = 78;

/// The rows of the progress table between two headings.
const ROWS_PER_HEADING: usize = 25;

const LONGEST_SILENCE: Duration = Duration::from_millis(4500);

fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// The line that follows reading.
pub(super) fn size(formula: &Formula, elapsed: Duration) -> String {
    let xors = match formula.xors.len() {
        0 => String::new(),
        count => format!(", {count} XOR lines"),
    };
    let bounds = match formula.bound_count() {
        0 => String::new(),
        count => format!(", {count} bounds on sums"),
    };
    let (variables, clauses) = (formula.variables, formula.own_clauses);
    format!(
        "read {variables} variables, {clauses} clauses{xors}{bounds} in {:.2} s",
        elapsed.as_secs_f64()
    )
}

/// The progress table.
#[derive(Default)]
pub(super) struct Table {
    rows: usize,
    /// While the solver is at work, its latest row and when that was printed.
    latest: Option<(Progress, Duration)>,
    /// What the solver is busy with.
    pub(super) task: &'static str,
}

impl Table {
    /// After a long silence, the latest counts once more, with the task that is running.
    pub(super) fn overdue_row(&mut self, elapsed: Duration) -> Option<String> {
        let (mut progress, _) = self.latest.filter(|&(_, at)| elapsed >= at + LONGEST_SILENCE)?;
        progress.event = self.task;
        Some(self.row(&progress, elapsed) + " ...")
    }

    /// The next row, under a heading now and then.
    pub(super) fn row(&mut self, progress: &Progress, elapsed: Duration) -> String {
        const HEADING: &str =
            " seconds   MiB  conflicts restarts  learned  glue variables   clauses event";
        let [on, off] = console::styled("\x1b[33m");
        let is_first = self.rows.is_multiple_of(ROWS_PER_HEADING);
        let heading = if is_first { format!("\n{on}{HEADING}{off}\n") } else { String::new() };
        self.rows += 1;
        self.latest = (progress.event != "done").then_some((*progress, elapsed));
        let Progress { event, conflicts, restarts, variables, irredundant, learned, glue, .. } =
            progress;
        format!(
            "{heading}{:8.2} {:5.0} {conflicts:10} {restarts:8} {learned:8} {glue:5.1} \
             {variables:9} {irredundant:9} {event}",
            elapsed.as_secs_f64(),
            usage::resident_memory().map_or(0.0, mebibytes),
        )
    }
}

/// The true literals of the first `variables` variables, as DIMACS numbers.
pub(super) fn literals(model: &Model, variables: usize) -> impl Iterator<Item = i32> {
    Var::first(variables).map(|var| var.lit(model.value(var)).to_dimacs())
}

/// Appends the `v` lines to `lines`, which `drain` empties whenever it has grown long.
pub(super) fn append_model<E>(
    literals: impl Iterator<Item = i32>,
    lines: &mut Vec<u8>,
    mut drain: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    const BLOCK: usize = 1 << 16;
    let mut digits = itoa::Buffer::new();
    let mut line_start = lines.len();
    lines.push(b'v');
    for number in literals.chain([0]) {
        let number = digits.format(number).as_bytes();
        if lines.len() - line_start + 1 + number.len() > WIDTH {
            lines.push(b'\n');
            if lines.len() >= BLOCK {
                drain(lines)?;
                lines.clear();
            }
            line_start = lines.len();
            lines.push(b'v');
        }
        lines.push(b' ');
        lines.extend_from_slice(number);
    }
    lines.push(b'\n');
    Ok(())
}

/// How much the closing statistics show besides the counters that are not zero.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub(super) zeros: bool,
    pub(super) passes: bool,
}

/// The counters, the resources used and the cost of each pass.
pub(super) fn closing(stats: &Stats, elapsed: Duration, detail: Detail) -> String {
    let seconds = elapsed.as_secs_f64();
    let mut text = String::new();
    for (heading, mut counters) in stats.groups() {
        counters.retain(|&(_, count)| count > 0 || detail.zeros);
        if !counters.is_empty() {
            let _ = writeln!(text, "\n[{heading}]");
        }
        for (name, count) in counters {
            text += &line(name, &format!("{count:14}{}", rate(name, count, stats, seconds)));
        }
    }
    text += "\n[resources]\n";
    text += &line("wall-time", &format!("{seconds:14.2} seconds"));
    if let Some(time) = usage::process_time() {
        text += &line("process-time", &format!("{:14.2} seconds", time.as_secs_f64()));
    }
    if let Some(bytes) = usage::peak_memory() {
        text += &line("peak-memory", &format!("{:14.1} MiB", mebibytes(bytes)));
    }
    if detail.passes {
        text += &passes(&stats.profile, usage::process_time().unwrap_or(elapsed).as_secs_f64());
    }
    text
}

fn line(name: &str, value: &str) -> String {
    format!("{name}:{:1$}{value}\n", "", 30usize.saturating_sub(name.len()))
}

/// What follows a count, for the counters of steps that are taken all the time.
fn rate(name: &str, count: u64, stats: &Stats, seconds: f64) -> String {
    const PER_SECOND: [&str; 5] = ["conflicts", "propagations", "ticks", "flips", "tree_branches"];
    const PER_CONFLICT: [&str; 5] =
        ["decisions", "restarts", "learned_literals", "minimized", "shrunk"];
    if PER_SECOND.contains(&name) {
        format!(" {:14.0} per second", count as f64 / seconds)
    } else if PER_CONFLICT.contains(&name) && stats.search.conflicts > 0 {
        format!(" {:14.2} per conflict", count as f64 / stats.search.conflicts as f64)
    } else {
        String::new()
    }
}

/// Processor time and work per pass, the costliest first.
fn passes(profile: &Profile, total_seconds: f64) -> String {
    let mut passes = profile.passes().to_vec();
    passes.sort_by_key(|pass| std::cmp::Reverse(pass.time));
    let mut text = format!(
        "\n{:20} {:>9} {:>10} {:>7} {:>16} {:>12}\n",
        "pass", "runs", "seconds", "share", "ticks", "changes"
    );
    for pass in passes {
        let seconds = pass.time.as_secs_f64();
        let share = 100.0 * seconds / total_seconds;
        let (name, runs, ticks) = (pass.name, pass.runs, pass.ticks);
        let _ = writeln!(
            text,
            "{name:20} {runs:9} {seconds:10.3} {share:6.1}% {ticks:16} {:12}",
            pass.changes
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_silent_pass_gets_a_row_within_five_seconds_until_the_solver_is_done() {
        let (mut solver, (sender, rows)) =
            (satsolve::Solver::default(), std::sync::mpsc::channel());
        solver.set_observer(Box::new(move |report| {
            if let satsolve::stats::Report::Progress(row, _) = report {
                sender.send(row).unwrap();
            }
        }));
        solver.solve().unwrap();
        let rows: Vec<Progress> = rows.try_iter().collect();
        let mut table = Table { task: "circuit", ..Table::default() };
        table.row(&rows[0], Duration::ZERO);
        let [early, due, next] =
            [4, 5, 6].map(|seconds| table.overdue_row(Duration::from_secs(seconds)));
        assert!(early.is_none() && due.unwrap().ends_with("circuit ...") && next.is_none());
        table.row(rows.last().unwrap(), Duration::from_secs(7));
        assert_eq!(table.overdue_row(Duration::from_secs(60)), None);
    }
}
