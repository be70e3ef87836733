//! `satsolve extend`: turns an answer for a simplified formula into one for the original.

use std::path::PathBuf;
use std::process::ExitCode;

use satsolve::budget::Stop;
use satsolve::check::{self, Claim, Format, Monitor, ProofReader};
use satsolve::input;

use super::ruling::{Reason, Ruling, Shown};
use super::{Error, console, error};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file that -e wrote
    map: PathBuf,
    /// Any solver's output for the formula that -o wrote
    #[arg(default_value = "-")]
    answer: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<ExitCode, Error> {
    if args.map == args.answer {
        return Err(Error::usage("the map and the answer must be two files"));
    }
    let map = input::read_map(input::open(&args.map)?, &Stop::default())?;
    if map.is_blank() {
        console::warning(format_args!(
            "{} is empty, so the model stays as it is. CaDiCaL writes such a map if it has removed \
             nothing; one of ours is never empty",
            error::name(&args.map)
        ));
    }
    let stream = input::open(&args.answer)?;
    let name = stream.name().to_owned();
    let refusal = |cause: &dyn std::fmt::Display| Error::new(format_args!("{name}: {cause}"));
    let claim = ProofReader::with_format(stream, Format::SolverOutput)
        .skipping_byte_order_mark()
        .and_then(|mut reader| check::read_claim(&mut reader, &mut Monitor::default()));
    let model;
    let ruling = match claim.map_err(|error| refusal(&error))? {
        Claim::Satisfiable(listed) => {
            let most = listed.variables().max(map.mentioned());
            if map.variables().is_some_and(|variables| most > variables.max(map.mentioned())) {
                return Err(refusal(&format_args!(
                    "the simplified formula has no variable {most}"
                )));
            }
            model = map.extend(listed.into_model()).map_err(|misfit| refusal(&misfit))?;
            Ruling::Satisfiable(Shown {
                model: &model,
                variables: map.variables().unwrap_or(most),
                part: None,
            })
        }
        Claim::Unsatisfiable => Ruling::Unsatisfiable,
        Claim::Unknown => Ruling::Unknown(Reason::Search),
    };
    let mut lines = Vec::new();
    ruling.append(true, &mut lines, |full| console::print(full))?;
    console::print(lines).map(|()| ruling.exit_code().into())
}
