//! Turns the solver's table of options into arguments.

use std::ffi::OsString;

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command};
use satsolve::options::{Domain, OptionInfo, Options};

/// The heading of the options that choose how to search.
pub(super) const SEARCH_HEADING: &str = "Search";

const TUNING_HEADING: &str = "Tuning (--no-NAME turns a switch off or sets a number to 0)";

/// The options that choose a method, and do not just tune one.
const PROMINENT: [&str; 8] =
    ["seed", "decide", "restart", "engine", "branch", "walker", "threads", "deterministic"];

/// Options that are still accepted, since scripts may give them.
const RETIRED: [&str; 3] = ["counting-tight", "sweep-sample", "symmetry-ties"];

/// The rows of the table that `words` of a command line seem to name.
pub(super) fn mentioned(words: &[OsString]) -> Vec<OptionInfo> {
    let long = words.iter().filter_map(|word| word.to_str()?.strip_prefix("--")?.split('=').next());
    let names: Vec<&str> = long.map(|name| name.strip_prefix("no-").unwrap_or(name)).collect();
    let mut table = if names.is_empty() { Vec::new() } else { Options::table() };
    table.retain(|row| names.contains(&row.name.as_str()));
    table
}

/// Adds an argument for each row of `table`.
pub(super) fn augment(command: Command, table: &[OptionInfo]) -> Command {
    let negated = table.iter().filter(|row| has_off(row)).map(|row| negation(&row.name));
    command.args(table.iter().map(argument)).args(negated)
}

/// Sets the options of `table` that `matches` gives.
pub(super) fn apply(
    matches: &ArgMatches,
    table: &[OptionInfo],
    options: &mut Options,
) -> Result<(), clap::Error> {
    for row in table {
        let off = has_off(row) && matches.get_flag(&format!("no-{}", row.name));
        let value = matches.get_one::<String>(&row.name).map(String::as_str);
        if let Some(value) = value.or(off.then_some("0")) {
            set(options, &row.name, value)?;
            if RETIRED.contains(&row.name.as_str()) {
                super::console::warning(format_args!(
                    "--{} has no effect, since its technique is gone",
                    row.name
                ));
            }
        }
    }
    Ok(())
}

pub(super) fn set(options: &mut Options, name: &str, value: &str) -> Result<(), clap::Error> {
    options.set(name, value).map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))
}

fn has_off(row: &OptionInfo) -> bool {
    matches!(row.domain, Domain::Switch | Domain::Range(0, _))
}

fn argument(row: &OptionInfo) -> Arg {
    let prominent = PROMINENT.contains(&row.name.as_str());
    let range = match row.domain {
        Domain::Range(0, u64::MAX) | Domain::Switch | Domain::Choice(_) => String::new(),
        Domain::Range(low, u64::MAX) => format!(" [from {low}]"),
        Domain::Range(low, high) => format!(" [{low} to {high}]"),
    };
    let arg = Arg::new(&row.name)
        .long(&row.name)
        .help(format!("{}{range} [default: {}]", row.help, row.default))
        .help_heading(if prominent { SEARCH_HEADING } else { TUNING_HEADING })
        .hide_short_help(!prominent);
    match row.domain {
        Domain::Switch => {
            arg.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("1")
        }
        Domain::Range(..) => arg.value_name("N").allow_negative_numbers(true),
        Domain::Choice(words) => {
            arg.value_name("NAME").value_parser(PossibleValuesParser::new(words))
        }
    }
}

fn negation(name: &str) -> Arg {
    let negated = format!("no-{name}");
    let arg = Arg::new(&negated).long(negated).action(ArgAction::SetTrue);
    arg.overrides_with(name.to_owned()).hide(true)
}
