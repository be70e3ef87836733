//! The arguments.

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgAction, Args, Command, FromArgMatches, Subcommand, ValueEnum};
use satsolve::options::{OptionInfo, Options, Preset};

use super::{certify, check, console, generate, manual, questions, reading, tuning};

/// What the user asked for.
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub(super) enum Invocation {
    Solve(SolveArgs, Options),
    Tool(Tool),
    Manual(manual::Args),
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub(super) enum Tool {
    /// Check a proof or a solver's output against a formula
    Check(check::Args),
    /// Write a formula of a known family
    Generate(generate::Args),
}

#[derive(Args)]
pub(super) struct SolveArgs {
    /// The formula, in DIMACS, plain or compressed [default: standard input]
    input: Option<PathBuf>,
    /// Where to write a proof of unsatisfiability
    pub(super) proof: Option<PathBuf>,

    /// Print only the `s` and `v` lines
    #[arg(short, long, overrides_with = "verbose")]
    pub(super) quiet: bool,
    /// Print details, and time and work per pass; twice for log records too
    #[arg(short, long, action = ArgAction::Count)]
    pub(super) verbose: u8,
    /// Do not print the model
    #[arg(short, long)]
    pub(super) no_witness: bool,
    /// Write MiniSat's result file: SAT and the model, UNSAT or INDET
    #[arg(long, value_name = "FILE")]
    pub(super) result: Option<PathBuf>,
    /// Write answer, model and statistics as JSON
    #[arg(long, value_name = "FILE")]
    pub(super) json: Option<PathBuf>,
    /// Write the simplified formula
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Work together with the other ranks of an MPI job
    #[arg(long, help_heading = tuning::SEARCH_HEADING)]
    pub(super) mpi: bool,

    #[command(flatten, next_help_heading = "Input")]
    pub(super) reading: reading::Args,
    #[command(flatten, next_help_heading = "Questions")]
    pub(super) questions: questions::Args,
    #[command(flatten, next_help_heading = "Limits")]
    pub(super) limits: LimitArgs,
    #[command(flatten, next_help_heading = "Proofs")]
    pub(super) certify: certify::Args,
    #[command(flatten, next_help_heading = tuning::SEARCH_HEADING)]
    presets: PresetArgs,
}

#[derive(Args)]
pub(super) struct LimitArgs {
    /// Stop after this many seconds of wall time, counted from start-up
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(super) time: Option<Duration>,
    /// Stop after this many conflicts
    #[arg(short, long, value_name = "N")]
    pub(super) conflicts: Option<u64>,
    /// Stop after this many decisions
    #[arg(long, value_name = "N")]
    pub(super) decisions: Option<u64>,
    /// Stop at this much resident memory
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) memory: Option<u64>,
}

#[derive(Args)]
struct PresetArgs {
    /// Tune for a satisfiable formula
    #[arg(long, overrides_with = "unsat")]
    sat: bool,
    /// Tune for an unsatisfiable formula
    #[arg(long)]
    unsat: bool,
    /// Use clause learning alone
    #[arg(long)]
    plain: bool,
    /// Use a published configuration
    #[arg(long, value_name = "NAME")]
    preset: Option<Published>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Published {
    Tinisat,
    Tinisatelite,
    Berkmin,
    Chaff,
}

impl SolveArgs {
    /// The formula's path, `-` for standard input.
    pub(super) fn input(&self) -> &Path {
        self.input.as_deref().unwrap_or(Path::new("-"))
    }
}

impl PresetArgs {
    /// The defaults under these presets.
    fn options(&self) -> Options {
        let published = self.preset.map(|name| match name {
            Published::Tinisat => Preset::Tinisat,
            Published::Tinisatelite => Preset::Tinisatelite,
            Published::Berkmin => Preset::Berkmin,
            Published::Chaff => Preset::Chaff,
        });
        let flags =
            [(self.sat, Preset::Sat), (self.unsat, Preset::Unsat), (self.plain, Preset::Plain)];
        let flagged = flags.into_iter().filter_map(|(given, preset)| given.then_some(preset));
        let mut options = Options::default();
        flagged.chain(published).for_each(|preset| options.apply(preset));
        options
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected seconds, such as 60 or 0.5"),
    }
}

/// The command without subcommands, and with only the tuning options of `table`.
fn solve_command(table: &[OptionInfo]) -> Command {
    let command = SolveArgs::augment_args(Command::new("satsolve").args_override_self(true));
    tuning::augment(command, table, tuning::RETIRED)
}

pub(super) fn full_command() -> Command {
    let command = solve_command(&Options::table()).next_help_heading(None);
    manual::with_closing_words(Tool::augment_subcommands(manual::Args::augment_args(command)))
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .long_about(None)
        .args_conflicts_with_subcommands(true)
}

/// Reads the arguments, or prints help or a usage error and exits.
pub(super) fn parse() -> Invocation {
    let words: Vec<OsString> = env::args_os().collect();
    interpret(&words).unwrap_or_else(|error| error.format(&mut full_command()).exit())
}

fn interpret(words: &[OsString]) -> Result<Invocation, clap::Error> {
    // Describing every option and subcommand to clap takes longer than solving a small
    // formula, so that is left for subcommands, help and errors.
    let first = words.get(1).and_then(|first| first.to_str()).unwrap_or_default();
    let is_tool = Tool::has_subcommand(first) || first == "help";
    let table = tuning::mentioned(words);
    let lean = if is_tool { None } else { solve_command(&table).try_get_matches_from(words).ok() };
    let is_lean = lean.is_some();
    let matches = &lean.unwrap_or_else(|| {
        let wants_short_help = !is_tool && words.iter().any(|word| word == "-h");
        let command =
            if wants_short_help { manual::abridged(full_command()) } else { full_command() };
        command.get_matches_from(words)
    });
    if matches.subcommand().is_some() {
        return Tool::from_arg_matches(matches).map(Invocation::Tool);
    }
    if !is_lean {
        let args = manual::Args::from_arg_matches(matches)?;
        if args.is_wanted() {
            return Ok(Invocation::Manual(args));
        }
    }
    let args = SolveArgs::from_arg_matches(matches)?;
    if args.input.is_none() && io::stdin().is_terminal() {
        manual::abridged(full_command())
            .arg_required_else_help(true)
            .get_matches_from(["satsolve"]);
    }
    let mut options = args.presets.options();
    tuning::apply(matches, &table, &mut options)?;
    for name in tuning::retired_in(matches, tuning::RETIRED) {
        console::warning(format_args!("option '{name}' is retired and has no effect"));
    }
    Ok(Invocation::Solve(args, options))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn options(line: &str) -> Options {
        let words: Vec<OsString> = line.split(' ').map(OsString::from).collect();
        match interpret(&words).unwrap() {
            Invocation::Solve(_, options) => options,
            _ => panic!("'{line}' asks to solve"),
        }
    }

    #[test]
    fn no_two_options_share_a_name() {
        full_command().debug_assert();
    }

    #[test]
    fn single_options_override_presets_wherever_they_stand() {
        assert!(!options("satsolve --plain f").simplify.simplify);
        let mixed = options("satsolve --simplify f --plain");
        assert!(mixed.simplify.simplify && !mixed.structure.structure);
    }

    #[test]
    fn the_last_spelling_of_an_option_wins() {
        assert!(options("satsolve --no-simplify --simplify f").simplify.simplify);
        assert!(!options("satsolve --simplify=1 --no-simplify f").simplify.simplify);
        assert_eq!(options("satsolve --seed=3 --seed 4 f").search.seed, 4);
        assert_eq!(options("satsolve --no-shrink f").search.shrink, 0);
    }
}
