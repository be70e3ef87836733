//! A proof that the solver writes only for our own checker.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::sync::Arc;

use crate::check::{CheckError, ProofReader};
use crate::proof::DratWriter;

use crate::input::printable;

/// Binary DRAT in a file without a name, which goes with the process however that ends.
#[derive(Clone)]
pub(super) struct ScratchProof(Arc<File>);

impl ScratchProof {
    pub(super) fn new() -> io::Result<ScratchProof> {
        let file = tempfile::tempfile().map_err(located)?;
        Ok(ScratchProof(Arc::new(file)))
    }

    pub(super) fn writer(&self) -> DratWriter<ScratchProof> {
        DratWriter::new(self.clone(), true)
    }

    /// A reader of all that was written.
    pub(super) fn into_reader(mut self) -> Result<ProofReader<Arc<File>>, CheckError> {
        self.0.rewind().map_err(CheckError::Temporary)?;
        Ok(ProofReader::with_cones(self.0))
    }
}

impl Write for ScratchProof {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(located)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Says which folder is full or closed, since the user never named it.
fn located(error: io::Error) -> io::Error {
    let folder = printable(tempfile::env::temp_dir().as_os_str().as_encoded_bytes());
    io::Error::new(error.kind(), format!("temporary file in {folder} (see TMPDIR): {error}"))
}
