//! What the solver lends to another method for one turn.

use super::report::Reporter;
use crate::kernel::Kernel;
use crate::options::Options;
use crate::parallel::Ledger;
use crate::search::Search;

/// The kernel is at the root and propagated.
///
/// `kernel.copy_clauses()` gives the current clauses, which are all in `kernel.proof`, perhaps with
/// root-false literals besides. `kernel.insert_at_root` adds a clause that is in the proof already.
/// A method refutes with `kernel.refute()`, once unit propagation implies the empty clause in
/// the proof, and hands back a model through `kernel.extend_model`.
pub(super) struct Turn<'a> {
    pub(super) kernel: &'a mut Kernel,
    pub(super) search: &'a mut Search,
    pub(super) options: &'a Options,
    pub(super) reporter: &'a mut Reporter,
    /// In a portfolio that shares look-ahead's tree, who has which cube.
    pub(super) ledger: Option<&'a mut Ledger>,
}
