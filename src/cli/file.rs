//! A file that the command writes. Every one is compressed as its suffix says, and one that is
//! standard output goes through that, so that neither overwrites the other.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use same_file::Handle;
use satsolve::compression::{self, Close};

use super::error::Error;
use super::guard;

/// A handle on the file. Clones share it, so no thread truncates what another has written.
#[derive(Clone)]
pub(super) struct OutputFile(Arc<Shared>);

struct Shared {
    path: PathBuf,
    is_stdout: bool,
    /// Empty until the file is created.
    writer: Mutex<Option<Box<dyn Close>>>,
}

/// Standard output, written in whole blocks so that no line is torn.
struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut out = io::stdout().lock();
        out.write_all(bytes).and_then(|()| out.flush()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Close for Stdout {}

impl OutputFile {
    /// Touches no file yet.
    pub(super) fn new(path: &Path) -> OutputFile {
        // Only a regular file has a position to go wrong, and opening a pipe could block.
        let is_same = || {
            Handle::from_path(path).is_ok_and(|file| Handle::stdout().is_ok_and(|out| out == file))
        };
        let is_stdout = path == "-" || path == "/dev/stdout" || path.is_file() && is_same();
        OutputFile(Arc::new(Shared { path: path.to_owned(), is_stdout, writer: Mutex::default() }))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0.path
    }

    pub(super) fn is_stdout(&self) -> bool {
        self.0.is_stdout
    }

    /// Empties all `files`, or changes none if one cannot be written. That is done once the inputs are
    /// read: a bad path should fail before the work, and a run that is killed should not leave an earlier
    /// result standing.
    pub(super) fn create_all<'a>(
        files: impl Iterator<Item = &'a OutputFile> + Clone,
    ) -> Result<(), Error> {
        let mut new = Vec::new();
        // Opening a pipe would wait for its reader, and closing it again would end that.
        let is_pipe = |file: &OutputFile| {
            file.path().metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
        };
        for file in files.clone().filter(|file| !file.is_stdout() && !is_pipe(file)) {
            let place = guard::to_create(file.path());
            if let Err(error) = File::options().append(true).create(true).open(file.path()) {
                new.iter().for_each(|path| _ = fs::remove_file(path));
                return Err(file.error(&error));
            }
            new.extend(place);
        }
        files
            .into_iter()
            .try_for_each(|file| file.with_writer(|_| Ok(())).map_err(|error| file.error(&error)))
    }

    /// Writes the whole file.
    pub(super) fn fill(
        &self,
        content: impl FnOnce(&mut BufWriter<OutputFile>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let mut out = BufWriter::with_capacity(1 << 15, self.clone());
        content(&mut out).and_then(|()| out.flush()).map_err(|error| self.error(&error))?;
        self.close()
    }

    /// Ends the file, which an archive needs in order to be whole. Doing so twice does no harm.
    pub(super) fn close(&self) -> Result<(), Error> {
        self.with_writer(|writer| writer.close()).map_err(|error| self.error(&error))
    }

    pub(super) fn error(&self, error: &io::Error) -> Error {
        Error::writing(self.path(), error)
    }

    fn with_writer<T>(&self, work: impl FnOnce(&mut dyn Close) -> io::Result<T>) -> io::Result<T> {
        let mut slot = self.0.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let writer = match &mut *slot {
            Some(writer) => writer,
            None if self.0.is_stdout => slot.insert(Box::new(Stdout)),
            None => slot.insert(compression::create(self.path())?),
        };
        work(writer.as_mut())
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with_writer(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with_writer(|writer| writer.flush())
    }
}
