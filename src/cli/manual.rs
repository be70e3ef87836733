//! What describes the command to people and shells: the short help, completions and the man page.
//! All come from the one definition of the arguments.

use std::env::consts::{ARCH, OS};
use std::io;
use std::process::ExitCode;

use clap::{Arg, Command};
use clap_complete::Shell;
use satsolve::options::{Domain, OptionInfo, Options, whole_number};

use super::{Error, console};

/// The options that `-h` shows.
const ESSENTIAL: [&str; 9] =
    ["quiet", "no_witness", "time", "lrat", "veripb", "verify", "all", "seed", "threads"];

const EXAMPLES: &str = "\
Examples:
  satsolve f.cnf.xz                  solve; gzip, bzip2 and zstd work too
  gzip -c f.cnf | satsolve -q -t 60  from a pipe, for at most a minute
  satsolve f.cnf f.drat              write a proof if there is no model
  satsolve check f.cnf f.drat        check a proof or a solver's output
  satsolve generate pigeonhole 10    write a formula";

const EXIT_CODES: &str =
    "Exit code: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error, 2 wrong usage.";

#[derive(clap::Args)]
#[group(id = "manual")]
pub(super) struct Args {
    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
    /// Print the man page
    #[arg(long, exclusive = true)]
    man: bool,
    /// Print how this program was built
    #[arg(long, aliases = ["banner", "compiler", "id"], exclusive = true)]
    build: bool,
    /// Print the copyright and the licence
    #[arg(long, exclusive = true)]
    copyright: bool,
    /// Print each numeric option with its lowest, default and highest value
    #[arg(long, exclusive = true)]
    range: bool,
}

impl Args {
    pub(super) fn is_wanted(&self) -> bool {
        self.man || self.build || self.copyright || self.range || self.completions.is_some()
    }
}

/// `command` with the examples and exit codes after its options.
pub(super) fn with_closing_words(command: Command) -> Command {
    command.after_help(format!("{EXAMPLES}\n\n{EXIT_CODES}"))
}

/// `command` with a help that fits 24 lines of 80 columns.
pub(super) fn abridged(command: Command) -> Command {
    let abridge = |arg: Arg| {
        let is_essential = ESSENTIAL.contains(&arg.get_id().as_str());
        let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
        let first_clause = help.split([',', '[']).next().unwrap_or_default().trim().to_owned();
        arg.help(first_clause).hide_short_help(!is_essential)
    };
    command
        .mut_args(abridge)
        .disable_version_flag(true)
        .override_usage("satsolve [OPTIONS] [INPUT] [PROOF]")
        .help_template("{about}\n\n{usage-heading} {usage}\n\n{options}{after-help}")
}

/// Prints what `args` ask for.
pub(super) fn run(args: &Args, mut command: Command) -> Result<ExitCode, Error> {
    let mut text = Vec::new();
    if let Some(shell) = args.completions {
        clap_complete::generate(shell, &mut command, "satsolve", &mut text);
    } else if args.build {
        let (version, profile) =
            (env!("CARGO_PKG_VERSION"), if cfg!(debug_assertions) { "debug" } else { "release" });
        text = format!("satsolve {version}, a {profile} build by rustc for {ARCH} {OS}\n").into();
    } else if args.copyright {
        text = include_bytes!("../../LICENSE").into();
    } else if args.range {
        text = ranges().into();
    } else {
        write_man_page(command, &mut text).map_err(Error::new)?;
    }
    console::print(text).map(|()| ExitCode::SUCCESS)
}

/// One page, with the subcommands' options after the command's own.
fn write_man_page(command: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    out.extend(b".SH SYNOPSIS\n\\fBsatsolve\\fR [OPTIONS] [INPUT] [PROOF]\n");
    page.render_options_section(out)?;
    for tool in command.get_subcommands() {
        let mut part = Vec::new();
        let page = clap_mangen::Man::new(tool.clone());
        page.render_synopsis_section(&mut part)?;
        page.render_description_section(&mut part)?;
        page.render_options_section(&mut part)?;
        out.extend(format!(".SH \"SATSOLVE {}\"\n", tool.get_name().to_uppercase()).bytes());
        out.extend(String::from_utf8_lossy(&part).replace("\n.SH", "\n.SS").bytes());
    }
    let examples = EXAMPLES.trim_start_matches("Examples:\n").replace('-', "\\-");
    out.extend(
        format!(".SH EXAMPLES\n.nf\n{examples}\n.fi\n.SH \"EXIT STATUS\"\n{EXIT_CODES}\n").bytes(),
    );
    Ok(())
}

fn ranges() -> String {
    let line = |row: OptionInfo| {
        let (low, high) = match row.domain {
            Domain::Switch => (0, 1),
            Domain::Range(low, high) => (low, high),
            Domain::Choice(_) => return None,
        };
        Some(format!("{} {low} {} {high}\n", row.name, whole_number(&row.default)?))
    };
    Options::table().into_iter().filter_map(line).collect()
}
