//! `satsolve generate`: writes a formula of a known family as DIMACS.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use satsolve::formula::Cnf;
use satsolve::generate::{self, Difficulty, GenerateError};

use super::file::OutputFile;
use super::{Error, console};

#[derive(clap::Args)]
#[command(subcommand_value_name = "FAMILY", subcommand_help_heading = "Families")]
pub(super) struct Args {
    #[command(subcommand)]
    family: Family,
    /// Seed of the random choices
    #[arg(long, global = true, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Write to this file instead of standard output
    #[arg(short, long, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::Args)]
struct KSat {
    /// Number of variables
    variables: usize,
    /// Number of clauses
    clauses: usize,
    /// Literals in each clause
    #[arg(short = 'k', long, default_value_t = 3)]
    length: usize,
}

#[derive(Clone, Copy, clap::Subcommand)]
enum Family {
    /// Uniform random k-SAT
    Uniform(KSat),
    /// Random k-SAT with a hidden model
    Planted(KSat),
    /// A formula of the 1992 Paderborn competition
    Paderborn {
        /// 1 to 6 for clauses of 3 to 8 literals, 7 for mixed lengths
        group: usize,
        /// From the easy set instead of the hard one
        #[arg(long)]
        easy: bool,
    },
    /// One pigeon more than holes
    Pigeonhole {
        /// Number of holes
        holes: usize,
    },
    /// Two sums of the same bits that differ
    Parity {
        /// Number of bits
        bits: usize,
    },
    /// Contradictory parity constraints on a random regular graph
    Tseitin {
        /// Number of vertices
        vertices: usize,
        /// Edges at each vertex
        #[arg(long, default_value_t = 4)]
        degree: usize,
    },
    /// Colouring of a random graph
    #[command(alias = "coloring")]
    Colouring {
        /// Number of vertices
        vertices: usize,
        /// Number of edges
        edges: usize,
        /// Number of colours
        colours: usize,
    },
    /// Two multiplier circuits that differ
    Miter {
        /// Bits of each factor
        bits: usize,
    },
    /// Two factors of a number
    Factoring {
        /// The product
        number: u128,
    },
}

impl Family {
    /// The formula, and comments that say what it encodes and how to make it again.
    fn build(self, seed: u64) -> Result<(Cnf, String), GenerateError> {
        let (cnf, meaning, arguments) = match self {
            Family::Uniform(KSat { variables, clauses, length }) => (
                generate::uniform(variables, clauses, length, seed),
                format!("Uniform random {length}-SAT."),
                format!("uniform {variables} {clauses} -k {length} --seed={seed}"),
            ),
            Family::Planted(KSat { variables, clauses, length }) => (
                generate::planted(variables, clauses, length, seed),
                format!("Random {length}-SAT with a hidden model. Satisfiable."),
                format!("planted {variables} {clauses} -k {length} --seed={seed}"),
            ),
            Family::Paderborn { group, easy } => (
                generate::paderborn(
                    group,
                    if easy { Difficulty::Easy } else { Difficulty::Hard },
                    seed,
                ),
                format!("A random formula of group {group} of the 1992 competition."),
                format!("paderborn {group}{} --seed={seed}", if easy { " --easy" } else { "" }),
            ),
            Family::Pigeonhole { holes } => (
                generate::pigeonhole(holes),
                format!(
                    "{holes} holes take one pigeon each, and there is a pigeon more. Unsatisfiable."
                ),
                format!("pigeonhole {holes}"),
            ),
            Family::Parity { bits } => (
                generate::parity_chains(bits, seed),
                format!(
                    "The parity of {bits} bits differs when summed in two orders. Unsatisfiable."
                ),
                format!("parity {bits} --seed={seed}"),
            ),
            Family::Tseitin { vertices, degree } => (
                generate::tseitin(vertices, degree, seed),
                "A set of edges leaves an odd number of vertices with odd degree. Unsatisfiable."
                    .into(),
                format!("tseitin {vertices} --degree={degree} --seed={seed}"),
            ),
            Family::Colouring { vertices, edges, colours } => (
                generate::colouring(vertices, edges, colours, seed),
                format!(
                    "A random graph of {vertices} vertices and {edges} edges has a {colours}-colouring."
                ),
                format!("colouring {vertices} {edges} {colours} --seed={seed}"),
            ),
            Family::Miter { bits } => (
                generate::multiplier_miter(bits),
                format!("An array and a tree multiplier of {bits} bits differ. Unsatisfiable."),
                format!("miter {bits}"),
            ),
            Family::Factoring { number } => (
                generate::factoring(number),
                format!("{number} has two factors above one. Unsatisfiable only for a prime."),
                format!("factoring {number}"),
            ),
        };
        Ok((cnf?, format!("c {meaning}\nc Made with: satsolve generate {arguments}\n")))
    }
}

pub(super) fn run(args: &Args) -> Result<ExitCode, Error> {
    let (cnf, comments) = args.family.build(args.seed).map_err(Error::usage)?;
    let write = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        out.write_all(comments.as_bytes())?;
        cnf.write_dimacs(&mut out)?;
        out.flush()
    };
    match args.output.as_ref().filter(|path| path.as_os_str() != "-") {
        Some(path) => OutputFile::new(path).fill(|out| write(out))?,
        None => write(&mut io::stdout().lock()).map_err(|error| console::output_error(&error))?,
    }
    Ok(ExitCode::SUCCESS)
}
