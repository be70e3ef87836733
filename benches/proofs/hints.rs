//! Restates an LRAT proof for VeriPB, which then propagates on the hinted clauses alone. That
//! gives the hints an outside check without a further tool.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use satsolve::check::{Encoding, Format, ProofReader, StepKind};

use crate::harness::Result;

/// Replaces the binary LRAT proof at `path`. Its ids have no gaps, so they are VeriPB's too.
pub fn translate(path: &Path) -> Result<()> {
    let mut lrat = ProofReader::with_format(File::open(path)?, Format::Lrat(Encoding::Binary));
    fs::remove_file(path)?;
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "pseudo-Boolean proof version 3.0")?;
    while let Some(step) = lrat.next_step()? {
        if step.kind == StepKind::Delete {
            write!(out, "del id")?;
        } else {
            write!(out, "rup")?;
            for lit in &step.lits {
                let sign = if lit.is_negative() { "~" } else { "" };
                write!(out, " 1 {sign}x{}", lit.var().to_dimacs())?;
            }
            write!(out, " >= 1 : ~")?;
        }
        step.ids.iter().try_for_each(|id| write!(out, " {id}"))?;
        writeln!(out, " ;")?;
    }
    writeln!(out, "output NONE ;\nconclusion UNSAT : -1 ;\nend pseudo-Boolean proof ;")?;
    Ok(out.flush()?)
}
