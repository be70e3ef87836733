//! Runs solver commands side by side and reports on them. Needs a Unix system.

pub mod contest;
mod judge;
pub mod plot;
pub mod process;
pub mod record;
pub mod report;
pub mod score;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub use contest::{Contest, Entrant, Formula};
pub use record::{Label, Status};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Where results, plots and scratch files go.
pub const OUTPUT: &str = env!("CARGO_TARGET_TMPDIR");

/// Puts the file's name before an error.
pub fn at<E: Display>(path: &Path) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", path.display())
}

/// An empty results file in [`OUTPUT`].
pub fn fresh_results(name: &str) -> Result<PathBuf> {
    let path = Path::new(OUTPUT).join(name);
    std::fs::create_dir_all(OUTPUT).and_then(|()| std::fs::write(&path, "")).map_err(at(&path))?;
    Ok(path)
}

pub fn parse_seconds(text: &str) -> std::result::Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e9).contains(seconds));
    seconds.ok_or("expected a positive number of seconds")
}

pub fn exit_code(passed: Result<bool>) -> ExitCode {
    match passed.inspect_err(|error| eprintln!("error: {error}")) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}
