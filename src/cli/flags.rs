//! The arguments of the main command.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgAction, Args, ValueEnum};
use satsolve::Lit;
use satsolve::check::Encoding;
use satsolve::job::CoreKind;
use satsolve::options::{Options, Preset, whole_number};

use super::{reading, tuning};

const PEERS_HEADING: &str = "As in Kissat and CaDiCaL, whose option names are accepted too";

#[derive(Args)]
pub(super) struct SolveArgs {
    /// The formula, in DIMACS, plain or compressed [default: standard input]
    pub(super) input: Option<PathBuf>,
    /// Where to write a proof of unsatisfiability, or - for standard output
    pub(super) proof: Option<PathBuf>,
    /// Only there for a clear refusal.
    #[arg(hide = true)]
    pub(super) surplus: Vec<PathBuf>,
    /// Print only the `s` and `v` lines
    #[arg(short, long, overrides_with = "verbose")]
    pub(super) quiet: bool,
    /// Print details, and time and work per pass; twice for log records too
    #[arg(short, long, action = ArgAction::Count)]
    pub(super) verbose: u8,
    /// Print every counter, and time and work per pass
    #[arg(short, long, alias = "stats")]
    pub(super) statistics: bool,
    /// Do not print the model
    #[arg(short, long)]
    pub(super) no_witness: bool,
    /// Leave variables that do not matter out of the printed model
    #[arg(long, conflicts_with_all = ["all", "models"])]
    pub(super) partial: bool,
    /// Write the `s` line to this file too, and the `v` lines there instead
    #[arg(short = 'w', long, value_name = "FILE", conflicts_with_all = ["all", "models"])]
    pub(super) solution: Option<PathBuf>,
    /// Write MiniSat's result file: SAT and the model, UNSAT or INDET
    #[arg(long, value_name = "FILE")]
    pub(super) result: Option<PathBuf>,
    /// Write answer, model and statistics as JSON
    #[arg(long, value_name = "FILE")]
    pub(super) json: Option<PathBuf>,
    /// Write the simplified formula, or with - print it
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Write the map with which `satsolve extend` turns its models into models of the input
    #[arg(short = 'e', long, value_name = "FILE")]
    pub(super) map: Option<PathBuf>,
    /// Work together with the other ranks of an MPI job
    #[arg(long, help_heading = tuning::SEARCH_HEADING)]
    pub(super) mpi: bool,
    #[command(flatten, next_help_heading = "Input")]
    pub(super) reading: reading::Args,
    #[command(flatten, next_help_heading = "Questions")]
    pub(super) questions: QuestionArgs,
    #[command(flatten, next_help_heading = "Limits")]
    pub(super) limits: LimitArgs,
    #[command(flatten, next_help_heading = "Proofs")]
    pub(super) proofs: ProofArgs,
    #[command(flatten, next_help_heading = tuning::SEARCH_HEADING)]
    pub(super) presets: PresetArgs,
    #[command(flatten, next_help_heading = PEERS_HEADING)]
    pub(super) peers: PeerArgs,
    /// The options that came from the environment, if any.
    #[arg(skip)]
    pub(super) from_environment: Option<String>,
}

/// A list of models has no certificate and no single result.
const NOT_WITH_LISTS: [&str; 7] =
    ["proof", "verify", "core", "result", "json", "cubes", "simplify_only"];

#[derive(Args)]
pub(super) struct QuestionArgs {
    /// Solve with these literals true, as in "1 -2", and name those that fail
    #[arg(long, value_name = "LITERALS", value_parser = literals, allow_hyphen_values = true, conflicts_with = "core")]
    pub(super) assume: Vec<Literals>,
    /// Try these literals, or this earlier output, first
    #[arg(long, value_name = "FILE")]
    pub(super) hints: Option<PathBuf>,
    /// List all models, projected onto `c ind` or `c p show` variables if there are any
    #[arg(long, conflicts_with_all = NOT_WITH_LISTS)]
    all: bool,
    /// List at most this many models
    #[arg(long, value_name = "N", value_parser = positive, conflicts_with_all = NOT_WITH_LISTS)]
    pub(super) models: Option<u64>,
    /// Spread those models over all solutions, differently for each --seed; the sample is not uniform
    #[arg(long, requires = "models")]
    pub(super) random: bool,
    /// Print the literals that hold in every model as `b` lines, projected as for --all
    #[arg(long, conflicts_with_all = NOT_WITH_LISTS, conflicts_with_all = ["all", "models"])]
    pub(super) backbones: bool,
    /// Give one answer for an incremental file: whether any of its `a` lines has a model
    #[arg(long)]
    pub(super) cubes: bool,
    /// Simplify until that stops paying, and do not search; see -o and -e
    #[arg(long, conflicts_with_all = ["assume", "cubes"])]
    pub(super) simplify_only: bool,
    /// Keep these variables, as in "1 2", besides those of `c ind` or `c p show`
    #[arg(long, alias = "frozen", value_name = "VARIABLES", value_parser = literals, allow_hyphen_values = true, requires = "simplify_only")]
    pub(super) freeze: Vec<Literals>,
}

#[derive(Args)]
pub(super) struct LimitArgs {
    /// Stop after this many seconds of wall time, counted from start-up
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(super) time: Option<Duration>,
    /// Stop after this many conflicts
    #[arg(short, long, value_name = "N", value_parser = count)]
    pub(super) conflicts: Option<u64>,
    /// Stop after this many decisions
    #[arg(short, long, value_name = "N", value_parser = count)]
    pub(super) decisions: Option<u64>,
    /// Stop at this much resident memory
    #[arg(long, value_name = "MIB", value_parser = positive)]
    pub(super) memory: Option<u64>,
}

#[derive(Args)]
pub(super) struct ProofArgs {
    /// Write PROOF as LRAT, with unit propagation only and no new variables
    #[arg(long, requires = "proof", groups = ["format", "any_lrat"])]
    pub(super) lrat: bool,
    /// Write PROOF as LRAT with new variables, which keeps every technique on
    #[arg(long, requires = "proof", groups = ["format", "any_lrat"])]
    pub(super) lrat_extended: bool,
    /// Write PROOF as DSR, in which symmetries take one line each
    #[arg(long, alias = "dsr", requires = "proof", group = "format")]
    pub(super) sr: bool,
    /// Write PROOF as IDRUP, as is done for an incremental file
    #[arg(long, requires = "proof", group = "format")]
    pub(super) idrup: bool,
    /// Make the LRAT proof without the solver's advice: far more slowly, with less room in TMPDIR
    #[arg(long, requires = "any_lrat", hide_short_help = true)]
    pub(super) no_cones: bool,
    /// Delete no clause that begins with a new variable, on which older builds of dsr-trim crash
    #[arg(long, requires = "proof", hide_short_help = true)]
    pub(super) keep_new: bool,
    /// Write PROOF for VeriPB 3
    #[arg(long, requires = "proof", group = "format")]
    pub(super) veripb: bool,
    /// Check the proof before answering UNSATISFIABLE
    #[arg(long)]
    pub(super) verify: bool,
    /// Write the clauses that PROOF refers to, as plain DIMACS for an outside checker
    #[arg(long, value_name = "FILE")]
    pub(super) proof_cnf: Option<PathBuf>,
    #[command(flatten)]
    pub(super) products: ProductArgs,
}

/// What `check` can make of a proof too.
#[derive(Args)]
pub(super) struct ProductArgs {
    /// Write the proof in binary [default: true, but for the proof -]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", value_parser = clap::builder::BoolishValueParser::new())]
    binary: Option<bool>,
    /// Write the proof as text
    #[arg(long, overrides_with = "binary")]
    no_binary: bool,
    /// Write an unsatisfiable subset of the formula's clauses
    #[arg(long, value_name = "FILE")]
    pub(super) core: Option<PathBuf>,
    /// Shrink the core until no clause can be dropped
    #[arg(long, requires = "core")]
    minimal: bool,
}

#[derive(Args)]
pub(super) struct PeerArgs {
    /// Give the passes 2^LEVEL times their work
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u32).range(..32))]
    pub(super) effort_level: Option<u32>,
    /// The same as --preprocess-rounds
    #[arg(short = 'P', value_name = "ROUNDS")]
    pub(super) initial_rounds: Option<String>,
    /// The same as --walk-rounds
    #[arg(short = 'L', value_name = "ROUNDS")]
    pub(super) initial_walks: Option<String>,
    /// Do not print the `s` line
    #[arg(long)]
    pub(super) no_status: bool,
    /// Colour headings, warnings and errors
    #[arg(long, aliases = ["colors", "colour", "colours"])]
    pub(super) color: bool,
}

#[derive(Args)]
pub(super) struct PresetArgs {
    /// Use the default options, in place of --sat, --unsat or --plain before it
    #[arg(long, overrides_with_all = ["sat", "unsat", "plain", "basic"])]
    default: bool,
    /// Tune for a satisfiable formula
    #[arg(long, overrides_with = "unsat")]
    sat: bool,
    /// Tune for an unsatisfiable formula
    #[arg(long)]
    unsat: bool,
    /// Use clause learning alone
    #[arg(long)]
    plain: bool,
    /// As --plain, and without restarts, minimization and reduction
    #[arg(long)]
    basic: bool,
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

impl QuestionArgs {
    pub(super) fn lists_models(&self) -> bool {
        self.all || self.models.is_some()
    }
}

impl ProductArgs {
    /// The encoding of a proof that goes to `path`.
    pub(super) fn encoding(&self, path: &Path) -> Encoding {
        if self.binary.unwrap_or(!self.no_binary && path != "-") {
            Encoding::Binary
        } else {
            Encoding::Text
        }
    }

    pub(super) fn core_kind(&self) -> CoreKind {
        match (&self.core, self.minimal) {
            (None, _) => CoreKind::None,
            (_, false) => CoreKind::Any,
            (_, true) => CoreKind::Minimal,
        }
    }
}

impl PresetArgs {
    /// The defaults under these presets.
    pub(super) fn options(&self) -> Options {
        let published = self.preset.map(|name| match name {
            Published::Tinisat => Preset::Tinisat,
            Published::Tinisatelite => Preset::Tinisatelite,
            Published::Berkmin => Preset::Berkmin,
            Published::Chaff => Preset::Chaff,
        });
        let flags = [
            (self.sat, Preset::Sat),
            (self.unsat, Preset::Unsat),
            (self.plain, Preset::Plain),
            (self.basic, Preset::Basic),
        ];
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

#[derive(Clone)]
pub(super) struct Literals(Vec<Lit>);

/// The literals of all `lists`.
pub(super) fn joined(lists: &[Literals]) -> Vec<Lit> {
    lists.iter().flat_map(|Literals(lits)| lits).copied().collect()
}

pub(super) fn literals(text: &str) -> Result<Literals, String> {
    let mut words: Vec<&str> =
        text.split([' ', ',', '\t', '\n']).filter(|word| !word.is_empty()).collect();
    words.pop_if(|last| *last == "0");
    let lit = |word: &&str| {
        word.parse()
            .ok()
            .and_then(Lit::from_dimacs)
            .ok_or_else(|| format!("'{word}' is no literal"))
    };
    words.iter().map(lit).collect::<Result<_, String>>().map(Literals)
}

fn count(text: &str) -> Result<u64, &'static str> {
    whole_number(text).ok_or("expected a whole number, such as 1000 or 1e3")
}

fn positive(text: &str) -> Result<u64, &'static str> {
    whole_number(text).filter(|&number| number > 0).ok_or("expected a whole number from 1 up")
}
