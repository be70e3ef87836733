//! Seeded properties: any formula in any tolerated form reads back the same, and no bytes
//! cause a panic.

use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use satsolve::formula::{Cnf, Model, Var};

use crate::archives::{FORMATS, compress};
use crate::{laws, read, utf16};

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(0);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Literals of every number of digits.
fn literal() -> impl Strategy<Value = i32> {
    let magnitude =
        (0..Var::MAX_DIMACS as i32, 0..28u32).prop_map(|(bits, shift)| (bits >> shift) + 1);
    (magnitude, any::<bool>()).prop_map(|(number, negated)| if negated { -number } else { number })
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// DIMACS with every liberty taken at random, and with `\n` for each line end.
fn untidy_dimacs(cnf: &Cnf, rng: &mut Rng) -> String {
    let mut text = pick(rng, &["", "c p cnf 0 0\n", "\n\n  C größe\n"]).to_owned();
    if rng.bool() {
        // Puts the end of the reader's first block among the clauses.
        text += &"c filler\n".repeat(rng.usize(6_400..7_300));
    }
    text += &format!("{} {} {}\n", pick(rng, &["p cnf", "P\tCNF "]), cnf.variables(), cnf.len());
    for clause in cnf.clauses() {
        for lit in clause {
            let sign = if lit.is_positive() && rng.u8(..8) == 0 { "+" } else { "" };
            let gap = pick(rng, &[" ", " ", " ", " ", "\t", "   ", "\n", "\nc 1 0\n", "\u{a0}"]);
            text += &format!("{sign}{lit}{gap}");
        }
        text += pick(rng, &["0\n", "0\n", "0\n", "0 ", "0 \n\n\t", "0 c 2 0\n"]);
    }
    text + pick(rng, &["", "%\n0\n\n", "\x1a", "c end"])
}

fn untidy_1992(cnf: &Cnf, rng: &mut Rng) -> String {
    let mut text = String::new();
    for clause in cnf.clauses() {
        let literals: Vec<String> = clause.iter().map(ToString::to_string).collect();
        text += &format!("({})", literals.join(pick(rng, &[",", ", ", " ,\n"])));
        text += pick(rng, &["", "", " ", "\n"]);
    }
    text
}

/// `text` as some system would store it.
fn stored(text: &str, rng: &mut Rng) -> Vec<u8> {
    const ENDS: [&str; 3] = ["\n", "\r\n", "\r"];
    let text = if rng.u8(..4) == 0 {
        text.split('\n').flat_map(|line| [line, pick(rng, &ENDS)]).collect()
    } else {
        text.replace('\n', pick(rng, &ENDS))
    };
    let marked = format!("\u{feff}{text}");
    let bytes = match rng.u8(..6) {
        0 => marked.into_bytes(),
        1 => utf16(&marked, u16::to_le_bytes),
        2 => utf16(&marked, u16::to_be_bytes),
        _ => text.into_bytes(),
    };
    if rng.u8(..4) == 0 { compress(pick(rng, &FORMATS), &bytes) } else { bytes }
}

fn assignment(bits: u32, variables: usize) -> Model {
    Var::first(variables).map(|var| var.lit(bits >> var.index() & 1 == 1)).collect()
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_form_reads_back_the_same(clauses in vec(vec(literal(), 0..8), 1..80), seed: u64) {
        let (cnf, rng) = (Cnf::from_dimacs(clauses), &mut Rng::with_seed(seed));
        for text in [untidy_dimacs(&cnf, rng), untidy_1992(&cnf, rng)] {
            let bytes = stored(&text, rng);
            let formula = read(&bytes);
            prop_assert_eq!((&formula.cnf, formula.warnings.len()), (&cnf, 0));
            prop_assert_eq!(laws::read_trickled(&bytes).unwrap(), formula);
        }
    }

    #[test]
    fn an_xor_line_has_exactly_the_odd_assignments(xor in vec((1..=9i32, any::<bool>()), 0..16)) {
        let words = xor.iter().map(|&(var, negated)| format!("{} ", if negated { -var } else { var }));
        let formula = read(format!("p cnf 9 1\nx{}0\n", words.collect::<String>()));
        let all = formula.cnf.variables();
        for bits in 0..1u32 << 9 {
            let is_true = |&&(var, negated): &&(i32, bool)| (bits >> (var - 1) & 1 == 1) != negated;
            let odd = xor.iter().filter(is_true).count() % 2 == 1;
            let extensions = (0..1 << (all - 9)).map(|hidden| assignment(hidden << 9 | bits, all));
            let models = extensions.filter(|model| model.first_falsified(&formula.cnf).is_none());
            prop_assert_eq!(models.count(), usize::from(odd));
            prop_assert_eq!(formula.first_falsified(&assignment(bits, 9)).is_none(), odd);
        }
    }
}

const FRAGMENTS: &[&[u8]] = &[
    b"p cnf 3 2\n",
    b"1 ",
    b"-2 ",
    b"3",
    b" 0\n",
    b"0",
    b" ",
    b"\n",
    b"\r",
    b"c",
    b"x",
    b"-",
    b"%",
    b"\x1a",
    b"(",
    b",",
    b")",
    b"\0",
    b"\xc2",
    b"\xa0",
    b"\xff\xfe",
    b"268435456",
    b"99999999",
];

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn no_bytes_cause_a_panic(bytes in vec(any::<u8>(), 0..100)) {
        laws::check(&bytes);
        laws::check_companions(&bytes);
        laws::check_bounds(&bytes);
    }

    #[test]
    fn no_jumble_of_syntax_causes_a_panic(parts in vec(select(FRAGMENTS), 0..12)) {
        laws::check(&parts.concat());
        laws::check_companions(&parts.concat());
        laws::check_bounds(&parts.concat());
    }

    #[test]
    fn no_damaged_archive_causes_a_panic(format in select(&FORMATS[..]), at: usize, byte: u8) {
        let mut archive = compress(format, crate::CLEAN.as_bytes());
        let at = at % archive.len();
        archive[at] = byte;
        laws::check(&archive);
    }
}
