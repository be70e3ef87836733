//! Picks out, from the clauses of a variable, some that define it.
//!
//! Clauses define `x` if each assignment of their other variables leaves `x` exactly one value. At most
//! one is left if the clauses without `x` contradict each other, which a truth table shows. At least
//! one is left if each clause with `x` clashes with each clause with its negation in some other
//! variable (Kullmann, "On a Generalization of Extended Resolution"). The clashes also tell a
//! definition from the clauses of the gates that read `x`.

use crate::formula::{Cnf, Lit, LitMap, Var, VarMap};

/// The truth tables of six variables.
const PROJECTIONS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// One word of the truth table of variable number `input`.
pub(crate) fn projection(input: usize, word: usize) -> u64 {
    let across_words = || 0u64.wrapping_sub((word >> (input - PROJECTIONS.len())) as u64 & 1);
    PROJECTIONS.get(input).copied().unwrap_or_else(across_words)
}

/// The most inputs of a gate other than AND. Mappers that write CNF go up to this many.
const MAX_INPUTS: usize = 8;
const TABLE_WORDS: usize = 1 << (MAX_INPUTS - PROJECTIONS.len());
/// Sets of clauses of one sign, and of their variables, are words too.
pub(super) const WORD: usize = 64;

const NO_CLAUSE: u32 = u32::MAX;

/// A gate.
#[derive(Default)]
pub(super) struct Definition {
    /// Positions in the formula.
    pub(super) clauses: Vec<u32>,
    /// All its variables.
    pub(super) support: Vec<Lit>,
    /// Those of them that it defines. An XOR has several.
    pub(super) outputs: Vec<Lit>,
}

/// A clause of the variable at hand, without it: the neighbours that occur with each sign.
#[derive(Clone, Copy)]
struct Side {
    clause: u32,
    positive: u64,
    negative: u64,
}

/// The search, and its scratch data.
pub(super) struct Definer<'a> {
    cnf: &'a Cnf,
    found: Definition,
    /// The work not yet charged to a budget.
    pub(super) ticks: u64,
    /// The binary clause that each literal shares with the one at hand.
    binaries: LitMap<u32>,
    neighbours: Vec<Lit>,
    /// One more than each variable's position in `neighbours`.
    places: VarMap<u8>,
    /// The clauses with the variable at hand, and those with its negation.
    sides: [Vec<Side>; 2],
    /// For each of those, the ones of the other sign that it clashes with.
    clashes: [[u64; WORD]; 2],
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

/// Whether the function with this truth table changes whenever `input` does.
fn always_flips(table: &[u64], input: usize) -> bool {
    table.iter().enumerate().all(|(word, &on)| match input.checked_sub(PROJECTIONS.len()) {
        None => (on ^ on >> (1 << input)) | PROJECTIONS[input] == u64::MAX,
        Some(bit) => on == !table[word ^ 1 << bit],
    })
}

impl<'a> Definer<'a> {
    pub(super) fn new(cnf: &'a Cnf) -> Definer<'a> {
        Definer {
            found: Definition::default(),
            ticks: 0,
            binaries: LitMap::new(cnf.variables(), NO_CLAUSE),
            neighbours: Vec::new(),
            places: VarMap::new(cnf.variables(), 0),
            sides: Default::default(),
            clashes: [[0; WORD]; 2],
            cnf,
        }
    }

    /// Shows `accept` the definitions of `var` among the clauses `with` it and those `without`, which have
    /// its negation, until it returns true. Says whether it did. This looks for conjunctions only.
    pub(super) fn conjunctions(
        &mut self,
        var: Var,
        [with, without]: [&[u32]; 2],
        accept: &mut impl FnMut(&Definition) -> bool,
    ) -> bool {
        self.ticks += (with.len() + without.len()) as u64;
        self.find_ands(var.positive(), with, without, accept)
            || self.find_ands(var.negative(), without, with, accept)
    }

    /// As `conjunctions`, for any function of a few variables.
    pub(super) fn tables(
        &mut self,
        var: Var,
        lists: [&[u32]; 2],
        accept: &mut impl FnMut(&Definition) -> bool,
    ) {
        if lists.iter().all(|list| (1..=WORD).contains(&list.len()))
            && self.gather(var.positive(), lists[0])
            && self.gather(var.negative(), lists[1])
        {
            self.find_tables(var, accept);
        }
        self.neighbours.drain(..).for_each(|lit| self.places[lit.var()] = 0);
    }

    /// Finds `output` to be conjunctions, of any width. Says whether one was accepted.
    fn find_ands(
        &mut self,
        output: Lit,
        with: &[u32],
        without: &[u32],
        accept: &mut impl FnMut(&Definition) -> bool,
    ) -> bool {
        let cnf = self.cnf;
        let is_long = |clause: &&u32| cnf.clause(**clause as usize).len() > 2;
        if without.len() < 2 || !with.iter().any(|clause| is_long(&clause)) {
            return false;
        }
        for &clause in without {
            if let &[first, second] = cnf.clause(clause as usize) {
                let input = if first == !output { second } else { first };
                self.binaries[input] = clause;
                self.neighbours.push(input);
            }
        }
        let binaries = |clause: u32| {
            let others = cnf.clause(clause as usize).iter().filter(|&&lit| lit != output);
            others.map(|&lit| self.binaries[!lit])
        };
        let is_base =
            |clause: &&u32| is_long(clause) && binaries(**clause).all(|it| it != NO_CLAUSE);
        let is_accepted = with.iter().filter(is_base).any(|&base| {
            self.found.clear();
            self.found.clauses.extend(binaries(base).chain([base]));
            self.found.support.extend(cnf.clause(base as usize));
            self.found.outputs.push(output);
            accept(&self.found)
        });
        self.neighbours.drain(..).for_each(|input| self.binaries[input] = NO_CLAUSE);
        is_accepted
    }

    /// Fills the side of `lit` from its short `clauses`. Says whether the neighbours fit in a word.
    fn gather(&mut self, lit: Lit, clauses: &[u32]) -> bool {
        let sides = &mut self.sides[usize::from(lit.is_negative())];
        sides.clear();
        self.ticks += clauses.len() as u64;
        for &clause in
            clauses.iter().filter(|&&c| self.cnf.clause(c as usize).len() <= MAX_INPUTS + 1)
        {
            let mut side = Side { clause, positive: 0, negative: 0 };
            for &other in self.cnf.clause(clause as usize).iter().filter(|&&other| other != lit) {
                if self.places[other.var()] == 0 {
                    if self.neighbours.len() == WORD {
                        return false;
                    }
                    self.neighbours.push(other.var().positive());
                    self.places[other.var()] = self.neighbours.len() as u8;
                }
                let bit = 1 << (self.places[other.var()] - 1);
                side.positive |= if other.is_positive() { bit } else { 0 };
                side.negative |= if other.is_positive() { 0 } else { bit };
            }
            sides.push(side);
        }
        true
    }

    /// Tries, for each clause, those that clash with it and those that clash with all of them.
    fn find_tables(&mut self, var: Var, accept: &mut impl FnMut(&Definition) -> bool) {
        let lens = [0, 1].map(|sign| self.sides[sign].len());
        (0..2).for_each(|sign| self.clashes[sign][..lens[sign]].fill(0));
        for (row, with) in self.sides[0].iter().enumerate() {
            for (column, without) in self.sides[1].iter().enumerate() {
                let clashes =
                    with.positive & without.negative | with.negative & without.positive != 0;
                self.clashes[0][row] |= u64::from(clashes) << column;
                self.clashes[1][column] |= u64::from(clashes) << row;
            }
        }
        self.ticks += (lens[0] * lens[1]) as u64 / 8;
        let mut tried = [0u64; 2];
        for (sign, seed) in (0..2).flat_map(|sign| (0..lens[sign]).map(move |at| (sign, at))) {
            let opposite = self.clashes[sign][seed];
            if opposite == 0 || tried[sign] >> seed & 1 == 1 {
                continue;
            }
            let same = members(opposite).fold(u64::MAX, |set, at| set & self.clashes[1 - sign][at]);
            self.ticks += u64::from(opposite.count_ones());
            let chosen = if sign == 0 { [same, opposite] } else { [opposite, same] };
            if self.try_table(var, chosen) {
                tried = [tried[0] | chosen[0], tried[1] | chosen[1]];
                if accept(&self.found) {
                    return;
                }
            }
        }
    }

    /// Says whether the `chosen` sides, which all clash, always force `var`.
    fn try_table(&mut self, var: Var, chosen: [u64; 2]) -> bool {
        let all = &self.sides;
        let sides = |sign: usize| members(chosen[sign]).map(move |at| all[sign][at]);
        let support =
            sides(0).chain(sides(1)).fold(0, |set, side| set | side.positive | side.negative);
        if support.count_ones() as usize > MAX_INPUTS {
            return false;
        }
        let forced = |side: Side, word: usize| {
            members(support).enumerate().fold(u64::MAX, |table, (input, place)| {
                match (side.positive >> place & 1, side.negative >> place & 1) {
                    (1, _) => table & !projection(input, word),
                    (_, 1) => table & projection(input, word),
                    _ => table,
                }
            })
        };
        let mut table = [0; TABLE_WORDS];
        let table = &mut table[..(1usize << support.count_ones()).div_ceil(64)];
        for (word, on) in table.iter_mut().enumerate() {
            let cover = |sign: usize| sides(sign).fold(0, |rows, side| rows | forced(side, word));
            *on = cover(0);
            if *on | cover(1) != u64::MAX {
                return false;
            }
        }
        self.found.clear();
        self.found.clauses.extend(sides(0).chain(sides(1)).map(|side| side.clause));
        self.found.outputs.push(var.positive());
        self.found.support.push(var.positive());
        for (input, place) in members(support).enumerate() {
            self.found.support.push(self.neighbours[place]);
            // An input that always flips the output could as well be the output.
            if always_flips(table, input) {
                self.found.outputs.push(self.neighbours[place]);
            }
        }
        true
    }
}

impl Definition {
    /// Whether it has a multiplexer's four clauses over four variables.
    pub(super) fn is_multiplexer(&self) -> bool {
        self.clauses.len() == 4 && self.support.len() == 4
    }

    pub(super) fn copy_from(&mut self, other: &Definition) {
        self.clauses.clone_from(&other.clauses);
        self.support.clone_from(&other.support);
        self.outputs.clone_from(&other.outputs);
    }

    fn clear(&mut self) {
        self.clauses.clear();
        self.support.clear();
        self.outputs.clear();
    }
}
