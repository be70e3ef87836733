//! The runs themselves: every solver on one formula, then on the next, so that a change in
//! the machine's speed hits all alike.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::judge::Output;
use super::record::{self, Record};
use super::{Label, Result, Status, at, process};

/// A named solver command.
#[derive(Clone)]
pub struct Entrant {
    name: String,
    command: String,
}

impl FromStr for Entrant {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Entrant, &'static str> {
        let (name, command) = text.split_once('=').unwrap_or_default();
        let command = command.split_whitespace().collect::<Vec<_>>().join(" ");
        if name.is_empty() || name.contains(char::is_whitespace) || command.is_empty() {
            return Err("expected NAME=COMMAND, with no space in NAME");
        }
        Ok(Entrant { name: name.into(), command })
    }
}

impl Entrant {
    fn command(&self, input: &Path, proof: &Path, seed: u64) -> Command {
        let mut words = self.command.split(' ').map(|word| {
            (word.replace("{seed}", &seed.to_string()))
                .replace("{proof}", &proof.to_string_lossy())
                .replace("{input}", &input.to_string_lossy())
        });
        let program = words.next().unwrap_or_default();
        let built = option_env!("CARGO_BIN_EXE_satsolve").filter(|_| program == "satsolve");
        let mut command = Command::new(built.unwrap_or(&program));
        command.args(words).args((!self.command.contains("{input}")).then_some(input));
        command
    }
}

pub struct Formula {
    pub path: PathBuf,
    pub label: Label,
}

pub struct Contest {
    pub entrants: Vec<Entrant>,
    pub formulas: Vec<Formula>,
    pub seeds: Vec<u64>,
    /// Wall seconds for each run.
    pub limit: f64,
    pub jobs: usize,
}

impl Contest {
    /// Does the runs that `results` lacks, adding each at once, and returns the contest's runs.
    pub fn run(&self, results: &Path) -> Result<Vec<Record>> {
        let mut log =
            File::options().create(true).append(true).open(results).map_err(at(results))?;
        if log.metadata()?.len() == 0 {
            writeln!(log, "{}", record::HEADER)?;
        }
        let done = record::load(results)?;
        self.check_names(&done).map_err(at(results))?;

        let next = AtomicUsize::new(0);
        let work = || -> Result<()> {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                if index >= self.formulas.len() {
                    return Ok(());
                }
                self.run_formula(index, &done, &log)
                    .inspect_err(|_| next.store(self.formulas.len(), Ordering::Relaxed))?;
            }
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
        })?;

        let place = |record: &Record| {
            self.entrants.iter().position(|entrant| entrant.name == record.solver)
        };
        let mut records = record::load(results)?;
        records.retain(|record| {
            place(record).is_some()
                && self.seeds.contains(&record.seed)
                && self.formulas.iter().any(|formula| formula.label.name == record.label.name)
        });
        records.sort_by_key(place);
        Ok(records)
    }

    /// A name must mean one thing, or unlike runs would be summed.
    fn check_names(&self, done: &[Record]) -> Result<()> {
        let (mut solvers, mut formulas) = (BTreeSet::new(), BTreeSet::new());
        let solver =
            self.entrants.iter().map(|entrant| &entrant.name).find(|&name| !solvers.insert(name));
        let formula = self
            .formulas
            .iter()
            .map(|formula| &formula.label.name)
            .find(|&name| !formulas.insert(name));
        if let Some(name) = solver.or(formula) {
            return Err(format!("'{name}' is named twice").into());
        }
        for Record { solver, command, limit, .. } in done {
            let differs =
                |entrant: &Entrant| entrant.name == *solver && entrant.command != *command;
            if *limit != self.limit || self.entrants.iter().any(differs) {
                return Err(
                    format!("holds other runs: {solver} as '{command}' with {limit} s").into()
                );
            }
        }
        Ok(())
    }

    fn run_formula(&self, index: usize, done: &[Record], mut log: &File) -> Result<()> {
        let Formula { path, label } = &self.formulas[index];
        let mut runs: Vec<(u64, &Entrant)> =
            (self.seeds.iter().collect::<BTreeSet<_>>().into_iter())
                .flat_map(|&seed| self.entrants.iter().map(move |entrant| (seed, entrant)))
                .collect();
        runs.retain(|&(seed, entrant)| {
            !done.iter().any(|run| {
                run.seed == seed && run.solver == entrant.name && run.label.name == label.name
            })
        });
        if runs.is_empty() {
            return Ok(());
        }
        // No solver always has the cold caches of the first run.
        let shift = index % runs.len();
        runs.rotate_left(shift);

        let scratch = tempfile::tempdir()?;
        let input = unpack(path, scratch.path()).map_err(at(path))?;
        for (seed, entrant) in runs {
            let record = self.run_once(entrant, label, &input, seed, scratch.path())?;
            // One write, so that the lines of several workers do not mix.
            log.write_all(format!("{record}\n").as_bytes())?;
            let Record { solver, status, wall, .. } = record;
            let (count, name) = (self.formulas.len(), &label.name);
            eprintln!("[{}/{count}] {solver:<12} {status:<9} {wall:7.2} s  {name}", index + 1);
        }
        Ok(())
    }

    fn run_once(
        &self,
        entrant: &Entrant,
        label: &Label,
        input: &Path,
        seed: u64,
        scratch: &Path,
    ) -> Result<Record> {
        let folder = tempfile::tempdir_in(scratch)?;
        let printed = folder.path().join("output");
        let mut command = entrant.command(input, &folder.path().join("proof"), seed);
        command.stdin(Stdio::null()).stdout(File::create(&printed)?);
        let usage = process::run(&mut command, Duration::from_secs_f64(self.limit))
            .map_err(|error| format!("cannot run '{}': {error}", entrant.command))?;
        let output = Output::read(&printed)?;
        let in_time = usage.wall < self.limit;
        Ok(Record {
            solver: entrant.name.clone(),
            label: label.clone(),
            seed,
            status: if in_time {
                output.status(usage.exit.code(), input)?
            } else {
                Status::Unknown
            },
            wall: usage.wall,
            cpu: usage.cpu,
            peak_mib: usage.peak_mib,
            conflicts: output.conflicts,
            propagations: output.propagations,
            limit: self.limit,
            command: entrant.command.clone(),
        })
    }
}

/// The formula as a plain file in the page cache, so that no solver pays for unpacking or disk.
pub fn unpack(path: &Path, scratch: &Path) -> io::Result<PathBuf> {
    let mut file = File::open(path)?;
    let mut reader: Box<dyn Read> = match path.extension().and_then(|extension| extension.to_str())
    {
        Some("gz") => Box::new(flate2::read::MultiGzDecoder::new(file)),
        Some("xz") => Box::new(liblzma::read::XzDecoder::new_multi_decoder(file)),
        Some("bz2") => Box::new(bzip2::read::MultiBzDecoder::new(file)),
        Some("zst") => Box::new(zstd::Decoder::new(file)?),
        _ => return io::copy(&mut file, &mut io::sink()).map(|_| path.to_owned()),
    };
    let plain = scratch.join("formula.cnf");
    io::copy(&mut reader, &mut File::create(&plain)?)?;
    Ok(plain)
}
