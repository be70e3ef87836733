//! Progress bars, on standard error and only if that is a terminal.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressStyle};
use satsolve::input::Source;

/// A file below this many bytes is read before anyone could see a bar.
const LARGE_FILE: u64 = 4 << 20;

/// A bar for `length` units of work. It vanishes when dropped.
fn bar(label: &'static str, length: u64) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%");
    ProgressBar::new(length).with_style(style.expect("a valid template")).with_prefix(label)
}

/// `source`, with a bar that follows the reading of it if it is a large file.
pub(super) fn watch(label: &'static str, source: Source) -> Source {
    match source.size() {
        Some(size) if size >= LARGE_FILE => source.through(|file| bar(label, size).wrap_read(file)),
        _ => source,
    }
}

/// The bar of whichever long step is reporting.
#[derive(Default)]
pub(super) struct Bar(Option<(&'static str, ProgressBar)>);

impl Bar {
    pub(super) fn show(&mut self, label: &'static str, done: u64, total: u64) {
        self.0.take_if(|(shown, _)| *shown != label);
        self.0.get_or_insert_with(|| (label, bar(label, total))).1.set_position(done);
    }

    pub(super) fn hide(&mut self) {
        self.0 = None;
    }
}
