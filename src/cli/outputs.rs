//! The files of `--result`, `--json` and `-o`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use satsolve::formula::Model;
use satsolve::input::Formula;
use satsolve::platform::usage;
use satsolve::stats::Stats;
use serde_json::{Map, json};

use super::args::SolveArgs;
use super::ending::Outcome;
use super::{Error, report};

/// A file that is created early and written at the end.
pub(super) struct Output {
    path: PathBuf,
    /// Created once, so that no thread truncates what another has written.
    file: OnceLock<io::Result<File>>,
}

impl Output {
    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn write(
        &self,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let mut out = BufWriter::with_capacity(1 << 15, self.file()?);
        let written = content(&mut out).and_then(|()| out.flush());
        written.map_err(|error| Error::writing(&self.path, &error))
    }

    fn file(&self) -> Result<&File, Error> {
        let file = self.file.get_or_init(|| File::create(&self.path));
        file.as_ref().map_err(|error| Error::writing(&self.path, error))
    }
}

/// The files that the user asked for, but for proofs and cores.
pub(super) struct Outputs {
    pub(super) result: Option<Output>,
    pub(super) json: Option<Output>,
    pub(super) simplified: Option<Output>,
    /// The assumptions that cannot all hold, if that is the answer.
    pub(super) failed: OnceLock<Vec<i32>>,
    input: PathBuf,
    /// The formula's variables, and its clauses and XOR lines, once it is read.
    size: OnceLock<(usize, usize)>,
}

impl Outputs {
    /// Touches no file yet.
    pub(super) fn new(args: &SolveArgs) -> Outputs {
        let output = |path: &Option<PathBuf>| {
            path.clone().map(|path| Output { path, file: OnceLock::new() })
        };
        Outputs {
            result: output(&args.result),
            json: output(&args.json),
            simplified: output(&args.output),
            input: args.input().to_owned(),
            failed: OnceLock::new(),
            size: OnceLock::new(),
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Output> {
        [&self.result, &self.json, &self.simplified].into_iter().flatten()
    }

    /// Creates the files: a bad path should fail before the search, and a run that is killed
    /// should not leave an earlier answer standing.
    pub(super) fn create(&self) -> Result<(), Error> {
        self.all().try_for_each(|output| output.file().map(drop))
    }

    pub(super) fn describe(&self, formula: &Formula) {
        self.size.get_or_init(|| (formula.variables, formula.own_clauses + formula.xors.len()));
    }

    /// Writes the files of `--result` and `--json`.
    pub(super) fn write_answer(
        &self,
        outcome: Outcome<'_>,
        stats: &Stats,
        elapsed: Duration,
    ) -> Result<(), Error> {
        if let Some(result) = &self.result {
            result.write(|out| write_result(out, outcome))?;
        }
        if let Some(json) = &self.json {
            json.write(|out| self.write_json(out, outcome, stats, elapsed))?;
        }
        Ok(())
    }

    fn write_json(
        &self,
        out: &mut impl Write,
        outcome: Outcome<'_>,
        stats: &Stats,
        elapsed: Duration,
    ) -> io::Result<()> {
        let counters: Map<_, _> =
            stats.counters().map(|(name, count)| (name.to_owned(), count.into())).collect();
        let stopped =
            if let Outcome::Unknown(reason) = outcome { Some(reason.to_string()) } else { None };
        let summary = json!({
            "answer": outcome.word(),
            "stopped": stopped,
            "failed_assumptions": self.failed.get(),
            "input": self.input.to_string_lossy(),
            "variables": self.size.get().map(|size| size.0),
            "clauses": self.size.get().map(|size| size.1),
            "seconds": elapsed.as_secs_f64(),
            "peak_memory_bytes": usage::peak_memory(),
            "statistics": counters,
            "version": env!("CARGO_PKG_VERSION"),
        });
        // The model is streamed into the object: as a value it would take 32 bytes a variable.
        let summary = summary.to_string();
        write!(out, "{},\"model\":", &summary[..summary.len() - 1])?;
        let Outcome::Satisfiable(model, variables) = outcome else {
            return writeln!(out, "null}}");
        };
        write!(out, "[")?;
        write_literals(out, model, variables, b",")?;
        writeln!(out, "]}}")
    }
}

fn write_result(out: &mut impl Write, outcome: Outcome<'_>) -> io::Result<()> {
    match outcome {
        Outcome::Satisfiable(model, variables) => {
            writeln!(out, "SAT")?;
            write_literals(out, model, variables, b" ")?;
            writeln!(out, "{}", if variables == 0 { "0" } else { " 0" })
        }
        Outcome::Unsatisfiable => writeln!(out, "UNSAT"),
        Outcome::Unknown(_) => writeln!(out, "INDET"),
    }
}

fn write_literals(
    out: &mut impl Write,
    model: &Model,
    variables: usize,
    separator: &[u8],
) -> io::Result<()> {
    let mut digits = itoa::Buffer::new();
    for (position, number) in report::literals(model, variables).enumerate() {
        if position > 0 {
            out.write_all(separator)?;
        }
        out.write_all(digits.format(number).as_bytes())?;
    }
    Ok(())
}
