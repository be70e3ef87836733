//! Finds a definition of the pivot by a truth table, where few variables are involved. That is so in
//! adders, and takes a tenth of the time of the embedded solver.
//!
//! With the pivot struck out, each clause is false in some rows. Clauses that cover all rows fix the pivot.

use smallvec::SmallVec;

use super::neighbourhood::Neighbourhood;
use crate::formula::{Lit, Var};
use crate::kernel::Kernel;

const COLUMNS: usize = 8;
const WORDS: usize = 1 << (COLUMNS - 6);

/// One bit for each row.
type Rows = [u64; WORDS];

const ALL: Rows = [u64::MAX; WORDS];

/// The rows in which the variable of `column` is true.
fn column(column: usize) -> Rows {
    const IN_A_WORD: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];
    std::array::from_fn(|word| match IN_A_WORD.get(column) {
        Some(&rows) => rows,
        None => 0u64.wrapping_sub(word as u64 >> (column - IN_A_WORD.len()) & 1),
    })
}

/// A clause of a [`Neighbourhood`]: its side, and its index there.
type Place = (usize, usize);

fn union(a: Rows, b: Rows) -> Rows {
    std::array::from_fn(|word| a[word] | b[word])
}

/// Marks the clauses of a definition, and says whether there is one, unless the table cannot tell.
pub(super) fn mark_definition(kernel: &mut Kernel, clauses: &mut Neighbourhood) -> Option<bool> {
    let places = |side: usize| (0..clauses.sides[side].len()).map(move |index| (side, index));
    let mut places: SmallVec<[Place; 32]> = places(0).chain(places(1)).collect();
    // Short clauses get the columns, and make the definition with the fewest resolvents.
    places.sort_by_key(|&(side, index)| clauses.sides[side][index].len());
    kernel.budget.spend(places.len() as u64);
    let mut vars: SmallVec<[Var; COLUMNS]> = SmallVec::new();
    let (mut covered, mut is_exact) = ([0; WORDS], true);
    // Each clause in the table, with its rows and those of the clauses before it.
    let mut entries: SmallVec<[(Place, Rows, Rows); 32]> = SmallVec::new();
    for (side, index) in places {
        match false_rows(clauses.lits(&clauses.sides[side][index]), &mut vars) {
            Some(rows) => {
                entries.push(((side, index), rows, covered));
                covered = union(covered, rows);
            }
            None => is_exact = false,
        }
        if covered == ALL {
            break;
        }
    }
    if covered != ALL {
        return is_exact.then_some(false);
    }
    let (mut kept, mut core) = ([0; WORDS], SmallVec::<[Place; 16]>::new());
    for &(place, rows, before) in entries.iter().rev() {
        if union(before, kept) != ALL {
            kept = union(kept, rows);
            core.push(place);
        }
    }
    // Clauses of one polarity give a unit, for whose proof the solver has the lemmas.
    if core.iter().all(|&(side, _)| side == core[0].0) {
        return None;
    }
    core.into_iter().for_each(|(side, index)| clauses.sides[side][index].is_gate = true);
    kernel.stats.simplify.definitions += 1;
    Some(true)
}

/// The rows in which all `lits` are false, if their variables fit in among `vars`.
fn false_rows(lits: &[Lit], vars: &mut SmallVec<[Var; COLUMNS]>) -> Option<Rows> {
    let (known, mut rows) = (vars.len(), ALL);
    for lit in lits {
        let place = vars.iter().position(|&var| var == lit.var()).unwrap_or(vars.len());
        if place == COLUMNS {
            vars.truncate(known);
            return None;
        } else if place == vars.len() {
            vars.push(lit.var());
        }
        let (is_true, sign) = (column(place), 0u64.wrapping_sub(lit.is_positive().into()));
        rows = std::array::from_fn(|word| rows[word] & (is_true[word] ^ sign));
    }
    Some(rows)
}
