//! Turns the command line into what the user asked for.

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal};

use clap::error::ErrorKind;
use clap::{Args, Command, FromArgMatches, Subcommand};
use satsolve::options::{OptionInfo, Options};

use super::flags::SolveArgs;
use super::peers::{self, Translation};
use super::{check, console, environment, extend, generate, manual, tuning};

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
    /// Turn an answer for a simplified formula into one for the original
    Extend(extend::Args),
}

/// The command without subcommands, and with only the tuning options of `table`.
fn solve_command(table: &[OptionInfo]) -> Command {
    let command = SolveArgs::augment_args(Command::new("satsolve").args_override_self(true));
    tuning::augment(command, table)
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
    with_environment(&words).unwrap_or_else(|error| error.format(&mut full_command()).exit())
}

/// The environment's options count only for solving.
fn with_environment(words: &[OsString]) -> Result<Invocation, clap::Error> {
    let parse = |command: Command, words: &[OsString]| {
        command.try_get_matches_from(peers::translate(words)?.words)
    };
    let solving = || solve_command(&Options::table());
    let is_solving = || {
        !names_tool(words)
            && !parse(solving(), words)
                .is_err_and(|error| error.kind() == ErrorKind::UnknownArgument)
    };
    if env::var_os(environment::VARIABLE).is_none() || !is_solving() {
        return interpret(words);
    }
    let Some((text, extra)) = environment::options()? else { return interpret(words) };
    // A file name there would make the input the proof.
    let alone = parse(solving().ignore_errors(true), &[&words[..1], &extra].concat())?;
    if alone.contains_id("input") {
        return Err(environment::refusal("may hold options only, and no file to solve"));
    }
    let conflicts = |words: &[OsString]| {
        parse(solving(), words).is_err_and(|error| error.kind() == ErrorKind::ArgumentConflict)
    };
    let mut invocation = interpret(&environment::merge(words, &extra, conflicts))?;
    if let Invocation::Solve(args, _) = &mut invocation {
        args.from_environment = Some(text);
    }
    Ok(invocation)
}

fn names_tool(words: &[OsString]) -> bool {
    let first = words.get(1).and_then(|first| first.to_str()).unwrap_or_default();
    Tool::has_subcommand(first) || first == "help"
}

fn interpret(words: &[OsString]) -> Result<Invocation, clap::Error> {
    // Describing every option and subcommand to clap takes longer than solving a small
    // formula, so that is left for subcommands, help and errors.
    let is_tool = names_tool(words);
    let Translation { words, ignored } =
        &if is_tool { Translation::verbatim(words) } else { peers::translate(words)? };
    let table = tuning::mentioned(words);
    let lean = if is_tool { None } else { solve_command(&table).try_get_matches_from(words).ok() };
    let is_lean = lean.is_some();
    let matches = &lean.unwrap_or_else(|| {
        let wants_short_help = !is_tool && words.iter().any(|word| word == "-h");
        let command =
            if wants_short_help { manual::abridged(full_command()) } else { full_command() };
        command.args(peers::suggestions(words)).get_matches_from(words)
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
    for (name, value) in [
        ("preprocess-rounds", &args.peers.initial_rounds),
        ("walk-rounds", &args.peers.initial_walks),
    ] {
        value.iter().try_for_each(|value| tuning::set(&mut options, name, value))?;
    }
    args.peers.effort_level.into_iter().for_each(|level| options.scale_efforts(1 << level));
    console::use_colours(args.peers.color);
    if !ignored.is_empty() {
        console::warning(format_args!("these options have no effect here: {}", ignored.join(", ")));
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
