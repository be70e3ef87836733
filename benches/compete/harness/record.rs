//! One line of results for each run, and the tab-separated files that hold them.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{Result, at};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Sat,
    Unsat,
    /// Out of time, or gave up.
    Unknown,
    /// Said satisfiable without a model that satisfies the formula.
    BadModel,
    /// Died, or ended with an error.
    Crash,
}

impl Status {
    const WORDS: [(Status, &str); 5] = [
        (Status::Sat, "SAT"),
        (Status::Unsat, "UNSAT"),
        (Status::Unknown, "UNKNOWN"),
        (Status::BadModel, "BAD-MODEL"),
        (Status::Crash, "CRASH"),
    ];

    pub fn is_answer(self) -> bool {
        matches!(self, Status::Sat | Status::Unsat)
    }
}

impl FromStr for Status {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Status, ()> {
        Status::WORDS.iter().find(|(_, word)| *word == text).map(|&(status, _)| status).ok_or(())
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Status::WORDS[*self as usize].1)
    }
}

/// What is known of a formula before any run.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: String,
    pub family: String,
    pub kind: String,
    pub tier: String,
    pub answer: Status,
}

/// One run. Times are in seconds.
#[derive(Clone, Debug)]
pub struct Record {
    pub solver: String,
    pub label: Label,
    pub seed: u64,
    pub status: Status,
    pub wall: f64,
    pub cpu: f64,
    pub peak_mib: f64,
    pub conflicts: Option<u64>,
    pub propagations: Option<u64>,
    pub limit: f64,
    pub command: String,
}

pub const HEADER: &str = "solver\tformula\tseed\tstatus\twall\tcpu\tpeak_mib\tconflicts\t\
                          propagations\tlimit\tfamily\tkind\ttier\tanswer\tcommand";

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record { solver, seed, status, wall, cpu, peak_mib, limit, command, .. } = self;
        let Label { name, family, kind, tier, answer } = &self.label;
        let [conflicts, propagations] = [self.conflicts, self.propagations]
            .map(|count| count.map_or("-".into(), |count| count.to_string()));
        write!(
            f,
            "{solver}\t{name}\t{seed}\t{status}\t{wall:.4}\t{cpu:.4}\t{peak_mib:.1}\t{conflicts}\t\
             {propagations}\t{limit}\t{family}\t{kind}\t{tier}\t{answer}\t{command}"
        )
    }
}

/// The runs saved in `path`.
pub fn load(path: &Path) -> Result<Vec<Record>> {
    read_table(path, |row| {
        Ok(Record {
            solver: row.get("solver")?,
            label: Label {
                name: row.get("formula")?,
                family: row.get("family")?,
                kind: row.get("kind")?,
                tier: row.get("tier")?,
                answer: row.get("answer")?,
            },
            seed: row.get("seed")?,
            status: row.get("status")?,
            wall: row.get("wall")?,
            cpu: row.get("cpu")?,
            peak_mib: row.get("peak_mib")?,
            conflicts: row.optional("conflicts")?,
            propagations: row.optional("propagations")?,
            limit: row.get("limit")?,
            command: row.get("command")?,
        })
    })
}

/// The cells of one line, each with the name of its column.
pub struct Row<'a>(Vec<(&'a str, &'a str)>);

impl Row<'_> {
    fn cell(&self, column: &str) -> Option<&str> {
        self.0.iter().find(|(name, _)| *name == column).map(|&(_, cell)| cell)
    }

    pub fn get<T: FromStr>(&self, column: &str) -> Result<T> {
        let cell = self.cell(column).ok_or_else(|| format!("no column '{column}'"))?;
        Ok(cell.parse().map_err(|_| format!("'{cell}' does not fit column '{column}'"))?)
    }

    /// `None` if the column is missing or holds a dash.
    pub fn optional<T: FromStr>(&self, column: &str) -> Result<Option<T>> {
        self.cell(column).filter(|&cell| cell != "-").map(|_| self.get(column)).transpose()
    }
}

/// Converts each line of a tab-separated file whose first line names the columns.
pub fn read_table<T>(path: &Path, convert: impl Fn(&Row) -> Result<T>) -> Result<Vec<T>> {
    let text = std::fs::read_to_string(path).map_err(at(path))?;
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.is_empty());
    let header = lines.next().map_or("", |(line, _)| line);
    let convert_line = |(line, number): (&str, usize)| {
        let row = Row(header.split('\t').zip(line.split('\t')).collect());
        convert(&row).map_err(|error| format!("{}:{number}: {error}", path.display()).into())
    };
    lines.map(convert_line).collect()
}
