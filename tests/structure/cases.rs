//! One formula for each way of reasoning, with the counter that shows it at work.

use satsolve::formula::Cnf;

use crate::families::Builder;
use crate::families::Encoding::{Direct, Sequential};

pub struct Case {
    pub name: &'static str,
    pub cnf: Cnf,
    pub is_satisfiable: bool,
    pub counter: &'static str,
    /// Switches that are turned off, so that no other reasoning comes first.
    pub off: &'static [&'static str],
}

type Build = fn(&mut Builder) -> &mut Builder;
type Row = (&'static str, bool, &'static str, &'static [&'static str], Build);

const GAUSS_ALONE: &[&str] = &["parity-decode", "parity-enumerate", "symmetry"];

#[rustfmt::skip]
const ROWS: &[Row] = &[
    ("odd-tseitin", false, "parity_refutations", &[], |b| b.tseitin(80, true)),
    ("even-tseitin", true, "parity_models", &[], |b| b.tseitin(80, false)),
    ("tseitin-in-noise", false, "parity_refutations", &[], |b| b.tseitin(40, true).noise(500, 900, 3)),
    ("dense-system", false, "parity_refutations", &[], |b| b.linear(60, 66, 4)),
    ("products", false, "xor_products", &[], |b| b.ring_with_products(30, true)),
    ("linear-units", true, "parity_units", &["settle"], |b| b.linear(30, 28, 4).pigeons(5, 5, 1, Direct)),
    ("linear-equivalences", true, "parity_equivalences", &["settle"], |b| b.linear(30, 26, 4).pigeons(5, 5, 1, Direct)),
    ("few-errors", true, "decoding_models", &["parity-enumerate"], |b| b.noisy_parities(28, 6, 6)),
    ("too-many-errors", false, "enumeration_leaves", &[], |b| b.noisy_parities(16, 4, 2)),
    ("long-xors", false, "gauss_clauses", GAUSS_ALONE, |b| b.hashed(32, 90, 18)),
    ("pigeons", false, "counting_refutations", &[], |b| b.pigeons(13, 12, 1, Direct)),
    ("pigeons-that-fit", true, "at_most_ones", &[], |b| b.pigeons(12, 12, 1, Direct)),
    ("pigeons-in-noise", false, "counting_refutations", &[], |b| b.pigeons(13, 12, 1, Direct).noise(900, 1500, 3).noise(0, 200, 2)),
    ("sequential-pigeons", false, "counting_refutations", &[], |b| b.pigeons(11, 10, 1, Sequential)),
    ("shared-holes", false, "counting_refutations", &[], |b| b.pigeons(13, 6, 2, Direct)),
    ("sequential-shared-holes", false, "counting_refutations", &[], |b| b.pigeons(13, 4, 3, Sequential)),
    ("mutilated-board", false, "counting_refutations", &[], |b| b.chessboard(10, true)),
    ("coverable-board", true, "at_most_ones", &[], |b| b.chessboard(8, false)),
    ("unbalanced-subsets", false, "counting_refutations", &[], |b| b.subset_cardinality(24, true)),
    ("balanced-subsets", true, "at_most_ks", &[], |b| b.subset_cardinality(12, false)),
    ("choosy-pigeons", false, "counting_refutations", &[], |b| b.choosy_pigeons(31, 30)),
    ("odd-matching", false, "residue_refutations", &[], |b| b.factor(41, 1)),
    ("even-matching", true, "at_most_ones", &[], |b| b.factor(30, 1)),
    ("matching-beside-noise", false, "residue_refutations", &[], |b| b.factor(31, 1).noise(900, 1500, 3)),
    ("odd-colouring", false, "residue_refutations", &[], |b| b.even_colouring(30, true)),
    ("even-colouring", true, "at_most_ks", &[], |b| b.even_colouring(30, false)),
    ("one-left-over", false, "residue_refutations", &[], |b| b.triples(25)),
    ("clique-colouring", false, "symmetry_units", &[], |b| b.clique_colouring(9, 6, 5)),
    ("colourable-clique", true, "symmetry_units", &[], |b| b.clique_colouring(9, 5, 5)),
    ("interchangeable-holes", false, "symmetry_units", &["counting"], |b| b.pigeons(11, 10, 1, Direct)),
    ("holes-beside-noise", false, "symmetry_units", &["counting"], |b| b.noise(100, 200, 3).pigeons(13, 12, 1, Direct)),
    ("sign-flips", false, "symmetry_units", &["parity"], |b| b.tseitin(8, true)),
    ("planted-clique", false, "crowds", &[], |b| b.colouring(60, 300, 13, 12, true)),
    ("clique-first", false, "orbitopes", &["counting"], |b| b.colouring(40, 150, 11, 10, false)),
    ("enough-colours", true, "orbitopes", &[], |b| b.colouring(40, 150, 6, 9, false)),
    ("binary-pigeons", false, "sorted_lines", &[], |b| b.binary_pigeons(9, 3)),
    ("ramsey", false, "sorted_lines", &[], |b| b.ramsey(9, 3, 4)),
    ("ramsey-graph", true, "sorted_lines", &[], |b| b.ramsey(8, 3, 4)),
    ("pigeons-behind-xors", false, "symmetry_flips", &[], |b| b.pigeons(6, 5, 1, Direct).with_xors()),
    ("system-beside-noise", true, "settled_variables", &[], |b| b.noise(200, 700, 3).linear(150, 100, 7)),
    ("system-beside-pigeons", false, "settled_variables", &[], |b| b.linear(50, 30, 7).pigeons(7, 6, 1, Direct)),
    ("planted-modulo-3", true, "modular_solutions", &[], |b| b.modular(3, 150, 150, true)),
    ("planted-modulo-7", true, "modular_solutions", &[], |b| b.modular(7, 30, 30, true)),
    ("unsolvable-modulo-3", false, "modular_refutations", &[], |b| b.modular(3, 40, 48, false)),
    ("unsolvable-modulo-5", false, "modular_refutations", &[], |b| b.modular(5, 14, 20, false)),
    ("rotation", true, "symmetry_binaries", &[], |b| b.symmetric(60, 8)),
];

pub fn all() -> impl Iterator<Item = Case> {
    ROWS.iter().map(|&(name, is_satisfiable, counter, off, build)| Case {
        name,
        cnf: build(&mut Builder::new(1)).shuffled(),
        is_satisfiable,
        counter,
        off,
    })
}
