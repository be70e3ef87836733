//! The `satsolve` command, run as users and their scripts run it.

mod arguments;
mod files;
mod mistakes;
mod output;
mod outside;
mod peers;
mod proofs;
mod reported;
mod simplify;
mod stopping;
#[cfg(target_os = "linux")]
mod system;

use std::fs;
use std::process::{Command, Output};
use std::time::Duration;

use satsolve::formula::Cnf;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_satsolve");

/// Only there to turn a hang into a failure; no test measures time.
const PATIENCE: Duration = Duration::from_secs(60);

/// Its only model is `-1 -2 3`.
const SAT: &str = "p cnf 3 3\n1 -2 0\n2 3 0\n-1 0\n";

/// A scratch folder with `sat.cnf`, `unsat.cnf` and `hard.cnf`, which `--plain` never finishes.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("sat.cnf", SAT);
        folder.write_cnf("unsat.cnf", &satsolve::generate::pigeonhole(4).unwrap());
        folder.write_cnf("hard.cnf", &satsolve::generate::pigeonhole(20).unwrap());
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn write_cnf(&self, name: &str, cnf: &Cnf) {
        let mut text = Vec::new();
        cnf.write_dimacs(&mut text).unwrap();
        self.write(name, text);
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// `program`, to be run in the folder.
    fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("RUST_LOG").env_remove("SATSOLVE_OPTIONS");
        command
    }

    /// The solver with `args`, which single spaces separate.
    fn command(&self, args: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(args.split_terminator(' '));
        command
    }

    fn run(&self, args: &str) -> Ended {
        self.pipe("", args)
    }

    fn pipe(&self, input: impl Into<Vec<u8>>, args: &str) -> Ended {
        Ended::run(self.command(args), input)
    }
}

/// A finished run.
#[derive(Debug)]
struct Ended {
    status: std::process::ExitStatus,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Ended {
        let text = |bytes| String::from_utf8(bytes).expect("output is text");
        Ended { status: output.status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ended {
    fn run(command: Command, input: impl Into<Vec<u8>>) -> Ended {
        let mut command = assert_cmd::Command::from_std(command);
        command.write_stdin(input).timeout(PATIENCE).output().unwrap().into()
    }

    /// The `s` lines, once every line has been found to be of a permitted kind.
    #[track_caller]
    fn answers(&self) -> Vec<&str> {
        let permitted =
            |line: &str| line == "c" || matches!(line.get(..2), Some("c " | "s " | "v "));
        assert!(self.stdout.lines().all(permitted), "{self:?}");
        self.stdout.lines().filter_map(|line| line.strip_prefix("s ")).collect()
    }

    /// Asserts this exit code and the one `s` line that goes with it.
    #[track_caller]
    fn exits(self, code: i32) -> Ended {
        let answers = match code {
            0 => vec!["UNKNOWN"],
            10 => vec!["SATISFIABLE"],
            20 => vec!["UNSATISFIABLE"],
            _ => vec![],
        };
        assert_eq!((self.status.code(), self.answers()), (Some(code), answers), "{self:?}");
        self
    }

    #[track_caller]
    fn complains(self, part: &str) -> Ended {
        assert!(self.stderr.contains(part), "'{part}' is not in {self:?}");
        self
    }

    /// The numbers of the `v` lines.
    fn values(&self) -> Vec<i32> {
        let lines = self.stdout.lines().filter_map(|line| line.strip_prefix("v "));
        lines.flat_map(|line| line.split(' ')).map(|word| word.parse().unwrap()).collect()
    }

    /// A counter of the closing statistics.
    fn counter(&self, name: &str) -> Option<u64> {
        let label = format!("c {name}:");
        let line = self.stdout.lines().find_map(|line| line.strip_prefix(&label))?;
        line.split_whitespace().next()?.parse().ok()
    }
}
