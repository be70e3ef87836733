//! The files of a run.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use satsolve::formula::Model;
use satsolve::input::Formula;
use satsolve::job::Core;
use satsolve::platform::usage;
use satsolve::stats::Stats;
use serde_json::{Map, json};

use super::error::Error;
use super::file::OutputFile;
use super::flags::SolveArgs;
use super::report;
use super::ruling::{Ruling, Shown};

/// The files that the user asked for.
pub(super) struct Outputs {
    pub(super) proof: Option<OutputFile>,
    pub(super) proof_cnf: Option<OutputFile>,
    pub(super) core: Option<OutputFile>,
    pub(super) simplified: Option<OutputFile>,
    pub(super) map: Option<OutputFile>,
    pub(super) solution: Option<OutputFile>,
    pub(super) result: Option<OutputFile>,
    pub(super) json: Option<OutputFile>,
    /// The assumptions that cannot all hold, if that is the answer.
    pub(super) failed: OnceLock<Vec<i32>>,
    are_created: AtomicBool,
    input: PathBuf,
    /// The formula's variables, and its clauses and XOR lines, once it is read.
    size: OnceLock<(usize, usize)>,
}

impl Outputs {
    /// Touches no file yet.
    pub(super) fn new(args: &SolveArgs) -> Outputs {
        let file = |path: &Option<PathBuf>| path.as_deref().map(OutputFile::new);
        Outputs {
            proof: file(&args.proof),
            proof_cnf: file(&args.proofs.proof_cnf),
            core: file(&args.proofs.products.core),
            simplified: file(&args.output),
            map: file(&args.map),
            solution: file(&args.solution),
            result: file(&args.result),
            json: file(&args.json),
            input: args.input().to_owned(),
            are_created: AtomicBool::new(false),
            failed: OnceLock::new(),
            size: OnceLock::new(),
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &OutputFile> + Clone {
        let Outputs { result, json, solution, simplified, map, proof, core, proof_cnf, .. } = self;
        [result, json, solution, simplified, map, proof, core, proof_cnf].into_iter().flatten()
    }

    /// Empties the files, unless another thread has begun to.
    pub(super) fn create(&self) -> Result<(), Error> {
        if self.are_created.swap(true, Ordering::SeqCst) {
            Ok(())
        } else {
            OutputFile::create_all(self.all())
        }
    }

    pub(super) fn describe(&self, formula: &Formula) {
        self.size.get_or_init(|| (formula.variables, formula.own_clauses + formula.xors.len()));
    }

    /// Writes the files of `--result`, `--json` and `-w`.
    pub(super) fn write_answer(
        &self,
        ruling: Ruling<'_>,
        witness: bool,
        stats: &Stats,
        elapsed: Duration,
    ) -> Result<(), Error> {
        if let Some(result) = &self.result {
            result.fill(|out| write_result(out, ruling))?;
        }
        if let Some(json) = &self.json {
            json.fill(|out| self.write_json(out, ruling, stats, elapsed))?;
        }
        if let Some(solution) = &self.solution {
            let mut lines = Vec::new();
            solution.fill(|out| {
                ruling
                    .append(witness, &mut lines, |full| out.write_all(full))
                    .and_then(|()| out.write_all(&lines))
            })?;
        }
        Ok(())
    }

    fn write_json(
        &self,
        out: &mut impl Write,
        ruling: Ruling<'_>,
        stats: &Stats,
        elapsed: Duration,
    ) -> io::Result<()> {
        let counters: Map<_, _> =
            stats.counters().map(|(name, count)| (name.to_owned(), count.into())).collect();
        let stopped =
            if let Ruling::Unknown(reason) = ruling { Some(reason.to_string()) } else { None };
        let summary = json!({
            "answer": ruling.word(),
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
        let Ruling::Satisfiable(Shown { model, variables, .. }) = ruling else {
            return writeln!(out, "null}}");
        };
        write!(out, "[")?;
        write_literals(out, model, variables, b",")?;
        writeln!(out, "]}}")
    }
}

/// Writes `core`, and returns the comment that goes with it.
pub(super) fn write_core(
    file: &OutputFile,
    core: &Core,
    formula: &Formula,
) -> Result<String, Error> {
    file.fill(|out| core.write(formula, out))?;
    let (kept, all) = (core.members().len(), formula.own_clauses + formula.xors.len());
    Ok(format!(
        "the {} has {kept} of {all} clauses",
        if core.is_minimal() { "minimal core" } else { "core" }
    ))
}

fn write_result(out: &mut impl Write, ruling: Ruling<'_>) -> io::Result<()> {
    match ruling {
        Ruling::Satisfiable(Shown { model, variables, .. }) => {
            writeln!(out, "SAT")?;
            write_literals(out, model, variables, b" ")?;
            writeln!(out, "{}", if variables == 0 { "0" } else { " 0" })
        }
        Ruling::Unsatisfiable => writeln!(out, "UNSAT"),
        Ruling::Unknown(_) => writeln!(out, "INDET"),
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
