//! Proof steps as plain numbers, with encoders written from the formats' definitions.

use satsolve::check::{Encoding, Format, ProofReader, StepKind};

pub type Clause = Vec<i32>;

#[derive(Clone, Debug)]
pub enum Drat {
    Add(Clause),
    Delete(Clause),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Lrat {
    Add { id: i64, lits: Clause, hints: Vec<i64> },
    Delete(Vec<i64>),
}

/// One step: its binary tag, its opening in text, and its numbers but for the last zero.
fn encode(encoding: Encoding, tag: u8, opening: &str, numbers: &[i64]) -> Vec<u8> {
    if encoding == Encoding::Text {
        let numbers: String = numbers.iter().map(|number| format!("{number} ")).collect();
        return format!("{opening}{numbers}0\n").into_bytes();
    }
    let mut bytes = vec![tag];
    for number in numbers.iter().chain(&[0]) {
        let mut code = 2 * number.abs() + i64::from(*number < 0);
        while code > 127 {
            bytes.push((128 + code % 128) as u8);
            code /= 128;
        }
        bytes.push(code as u8);
    }
    bytes
}

fn wide(lits: &[i32]) -> Vec<i64> {
    lits.iter().map(|&lit| lit.into()).collect()
}

pub fn encode_drat(proof: &[Drat], encoding: Encoding) -> Vec<u8> {
    let step = |step: &Drat| match step {
        Drat::Add(lits) => encode(encoding, b'a', "", &wide(lits)),
        Drat::Delete(lits) => encode(encoding, b'd', "d ", &wide(lits)),
    };
    proof.iter().flat_map(step).collect()
}

/// Binary DRAT with a cone before each step.
pub fn encode_with_cones(proof: &[Drat], mut cone: impl FnMut() -> Clause) -> Vec<u8> {
    let step = |step| {
        let cone = encode(Encoding::Binary, b'c', "", &wide(&cone()));
        [cone, encode_drat(step, Encoding::Binary)].concat()
    };
    proof.chunks(1).flat_map(step).collect()
}

pub fn encode_lrat(proof: &[Lrat], encoding: Encoding) -> Vec<u8> {
    let step = |step: &Lrat| match step {
        Lrat::Add { id, lits, hints } => {
            encode(encoding, b'a', "", &[&[*id], &wide(lits)[..], &[0], hints].concat())
        }
        Lrat::Delete(ids) => encode(encoding, b'd', "1 d ", ids),
    };
    proof.iter().flat_map(step).collect()
}

pub fn decode_lrat(bytes: &[u8], encoding: Encoding) -> Vec<Lrat> {
    let mut reader = ProofReader::with_format(bytes, Format::Lrat(encoding));
    let mut proof = Vec::new();
    while let Some(step) = reader.next_step().unwrap() {
        let lits = step.lits.iter().map(|lit| lit.to_dimacs()).collect();
        proof.push(match step.kind {
            StepKind::Add => Lrat::Add { id: step.id as i64, lits, hints: step.ids.clone() },
            StepKind::Delete => Lrat::Delete(step.ids.clone()),
        });
    }
    proof
}
