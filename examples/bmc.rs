//! A small bounded model checker: one solver, one more step and one call for each bound.
//!
//! The circuit is a counter that may count or rest at each step. The claim that it never shows a
//! certain value is false, and the shortest counterexample has as many steps as that value.
//!
//! `cargo run --release --example bmc -- VALUE`

use std::error::Error;

use satsolve::{Answer, Lit, Solver};

const BITS: usize = 8;

/// Encodes gates as clauses.
#[derive(Default)]
struct Circuit {
    solver: Solver,
    variables: i32,
}

impl Circuit {
    fn input(&mut self) -> Lit {
        self.variables += 1;
        Lit::from_dimacs(self.variables).expect("a small positive number")
    }

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let output = self.input();
        self.solver.add_clause(&[!output, a]);
        self.solver.add_clause(&[!output, b]);
        self.solver.add_clause(&[output, !a, !b]);
        output
    }

    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (both, neither) = (self.and(a, b), self.and(!a, !b));
        self.and(!both, !neither)
    }

    /// The counter one step later.
    fn step(&mut self, counter: [Lit; BITS], counts: Lit) -> [Lit; BITS] {
        let mut carry = counts;
        counter.map(|bit| {
            let sum = self.xor(bit, carry);
            carry = self.and(bit, carry);
            sum
        })
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let forbidden: u8 = std::env::args().nth(1).map_or(Ok(42), |text| text.parse())?;
    let mut circuit = Circuit::default();
    let zero = circuit.input();
    circuit.solver.add_clause(&[!zero]);
    let (mut counter, mut inputs) = ([zero; BITS], Vec::new());
    loop {
        let is_bad: [Lit; BITS] =
            std::array::from_fn(|bit| counter[bit] ^ (forbidden >> bit & 1 == 0));
        match circuit.solver.solve_assuming(&is_bad)? {
            Answer::Satisfiable(model) => {
                let trace: String = inputs
                    .iter()
                    .map(|&lit| if model.satisfies(lit) { '+' } else { '.' })
                    .collect();
                println!("the counter shows {forbidden} after {} steps: {trace}", inputs.len());
                return Ok(());
            }
            Answer::Unsatisfiable => {
                let counts = circuit.input();
                inputs.push(counts);
                counter = circuit.step(counter, counts);
            }
            Answer::Unknown => return Err("the solver gave up".into()),
        }
    }
}
