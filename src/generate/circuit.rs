//! Multiplier circuits in Tseitin's encoding: equivalence miters and factoring.

use std::collections::VecDeque;

use super::{GenerateError, add_parity, require, require_size};
use crate::formula::{Cnf, Lit, Var};

/// Says that two `bits`-bit multipliers differ on some input. One adds its partial products
/// row by row, the other as a tree. Unsatisfiable.
pub fn multiplier_miter(bits: usize) -> Result<Cnf, GenerateError> {
    require(bits >= 1, "the factors need at least one bit")?;
    let cells = bits as f64 * bits as f64;
    require_size(8.0 * cells, 130.0 * cells)?;
    let mut circuit = Circuit::default();
    let (a, b) = (circuit.inputs(bits), circuit.inputs(bits));
    let array = circuit.multiply(&a, &b, Adders::Array);
    let tree = circuit.multiply(&a, &b, Adders::Tree);
    let differences: Vec<Lit> =
        array.iter().zip(&tree).map(|(&x, &y)| circuit.xor(&[x, y])).collect();
    circuit.cnf.add_clause(&differences);
    Ok(circuit.cnf)
}

/// Says that `number` is the product of two numbers above one, so it is unsatisfiable exactly
/// for primes. With `n` the bit length of `number`, the first `ceil(n / 2)` variables are one
/// factor and the next `n - 1` the other, lowest bit first.
pub fn factoring(number: u128) -> Result<Cnf, GenerateError> {
    require(number >= 2, "the number must be at least 2")?;
    let bits = number.ilog2() as usize + 1;
    let mut circuit = Circuit::default();
    // Neither factor is wide enough to be the number itself, so neither can be one.
    let (small, large) = (circuit.inputs(bits.div_ceil(2)), circuit.inputs(bits - 1));
    let product = circuit.multiply(&small, &large, Adders::Array);
    for (position, &lit) in product.iter().enumerate() {
        circuit.cnf.add_clause(&[lit ^ (position >= bits || number >> position & 1 == 0)]);
    }
    Ok(circuit.cnf)
}

/// The order in which the bits of one column are added.
#[derive(Clone, Copy)]
enum Adders {
    /// Each sum feeds the next adder.
    Array,
    /// Each sum waits until the older bits are used up.
    Tree,
}

#[derive(Default)]
struct Circuit {
    cnf: Cnf,
}

impl Circuit {
    fn wire(&mut self) -> Lit {
        let var = Var::new(self.cnf.variables());
        self.cnf.declare_variables(var.index() + 1);
        var.positive()
    }

    fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.wire()).collect()
    }

    fn zero(&mut self) -> Lit {
        let out = self.wire();
        self.cnf.add_clause(&[!out]);
        out
    }

    fn xor(&mut self, inputs: &[Lit]) -> Lit {
        let out = self.wire();
        add_parity(&mut self.cnf, &[inputs, &[out]].concat(), false);
        out
    }

    /// Whether at least two of two or three inputs are true.
    fn at_least_two(&mut self, inputs: &[Lit]) -> Lit {
        let out = self.wire();
        for (index, &input) in inputs.iter().enumerate() {
            inputs[..index].iter().for_each(|&other| self.cnf.add_clause(&[!other, !input, out]));
            self.cnf.add_clause(&[&inputs[..index], &inputs[index + 1..], &[!out]].concat());
        }
        out
    }

    /// All `a.len() + b.len()` bits of the product, lowest first.
    fn multiply(&mut self, a: &[Lit], b: &[Lit], adders: Adders) -> Vec<Lit> {
        let width = a.len() + b.len();
        // The extra column takes carries that are always zero.
        let mut columns = vec![VecDeque::new(); width + 1];
        for (i, &x) in a.iter().enumerate() {
            for (j, &y) in b.iter().enumerate() {
                columns[i + j].push_back(self.at_least_two(&[x, y]));
            }
        }
        let mut product = Vec::new();
        for position in 0..width {
            let mut column = std::mem::take(&mut columns[position]);
            while column.len() > 1 {
                let inputs: Vec<Lit> = column.drain(..column.len().min(3)).collect();
                let sum = self.xor(&inputs);
                match adders {
                    Adders::Array => column.push_front(sum),
                    Adders::Tree => column.push_back(sum),
                }
                columns[position + 1].push_back(self.at_least_two(&inputs));
            }
            product.push(column.pop_front().unwrap_or_else(|| self.zero()));
        }
        product
    }
}
