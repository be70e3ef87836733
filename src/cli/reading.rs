//! Reading a formula, alike for every command that does.

use satsolve::budget::Stop;
use satsolve::input::{self, Formula, InputError, Source, Strictness};

use super::{console, progress};

#[derive(clap::Args)]
#[group(id = "reading")]
pub(super) struct Args {
    /// Accept a formula that may be cut short
    #[arg(short = 'f', long, visible_alias = "force")]
    relaxed: bool,
    /// Refuse whatever the competition format forbids
    #[arg(long, conflicts_with = "relaxed")]
    strict: bool,
}

impl Args {
    /// Reads the formula, with a progress bar if it is large, and prints its warnings.
    pub(super) fn read(&self, source: Source, stop: &Stop) -> Result<Formula, InputError> {
        let strictness = match (self.strict, self.relaxed) {
            (true, _) => Strictness::Strict,
            (_, true) => Strictness::Relaxed,
            _ => Strictness::Tolerant,
        };
        let stream = progress::watch("reading", source).decompress()?;
        let name = stream.name().to_owned();
        let formula = input::read(stream, strictness, stop)?;
        for warning in &formula.warnings {
            console::warning(format_args!("{name}: {warning}"));
        }
        log::info!("read {} clauses over {} variables", formula.cnf.len(), formula.variables);
        Ok(formula)
    }
}
