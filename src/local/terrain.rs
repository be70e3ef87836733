//! A formula with its occurrence lists, which several walks can share.

use std::sync::Arc;

use super::occurrences::Occurrences;
use crate::formula::Cnf;

/// What a walk reads and never changes. Clones share it.
#[derive(Clone)]
pub(crate) struct Terrain(Arc<(Cnf, Occurrences)>);

impl Terrain {
    pub(crate) fn new(cnf: Cnf) -> Terrain {
        let occurrences = Occurrences::new(&cnf);
        Terrain(Arc::new((cnf, occurrences)))
    }

    #[inline]
    pub(super) fn cnf(&self) -> &Cnf {
        &self.0.0
    }

    #[inline]
    pub(super) fn occurrences(&self) -> &Occurrences {
        &self.0.1
    }
}
