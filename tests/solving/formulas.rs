//! Seeded formulas with the kinds of structure that simplification looks for.

use fastrand::Rng;

pub type Clauses = Vec<Vec<i32>>;

#[derive(Clone, Copy)]
enum Gate {
    And,
    Xor,
    Ite,
    Majority,
    Copy,
}

/// Builds Tseitin encodings, each gate in one of several ways.
pub struct Builder {
    pub clauses: Clauses,
    variables: i32,
    rng: Rng,
}

impl Builder {
    pub fn new(seed: u64) -> Builder {
        Builder { clauses: Vec::new(), variables: 0, rng: Rng::with_seed(seed) }
    }

    pub fn inputs(&mut self, count: usize) -> Vec<i32> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn any_of(&mut self, lits: &[i32]) -> i32 {
        lits[self.rng.usize(..lits.len())] * if self.rng.bool() { 1 } else { -1 }
    }

    /// Defines a variable by its truth table.
    fn table(&mut self, inputs: &[i32], function: impl Fn(u32) -> bool) -> i32 {
        let output = self.fresh();
        for row in 0..1u32 << inputs.len() {
            let differs = |(bit, &lit): (usize, &i32)| if row >> bit & 1 == 1 { -lit } else { lit };
            let mut clause: Vec<_> = inputs.iter().enumerate().map(differs).collect();
            clause.push(if function(row) { output } else { -output });
            self.clauses.push(clause);
        }
        output
    }

    pub fn and(&mut self, inputs: &[i32]) -> i32 {
        let output = self.fresh();
        self.clauses.extend(inputs.iter().map(|&lit| vec![-output, lit]));
        self.clauses.push(inputs.iter().map(|lit| -lit).chain([output]).collect());
        output
    }

    pub fn xor(&mut self, inputs: &[i32]) -> i32 {
        self.table(inputs, |row| row.count_ones() % 2 == 1)
    }

    pub fn ite(&mut self, [condition, then, otherwise]: [i32; 3]) -> i32 {
        let output = self.fresh();
        for (guard, branch) in [(-condition, then), (condition, otherwise)] {
            self.clauses.extend([vec![guard, -branch, output], vec![guard, branch, -output]]);
        }
        output
    }

    pub fn majority(&mut self, [a, b, c]: [i32; 3]) -> i32 {
        let output = self.fresh();
        for (x, y) in [(a, b), (a, c), (b, c)] {
            self.clauses.extend([vec![-x, -y, output], vec![x, y, -output]]);
        }
        output
    }

    /// Encodes `gate` directly, or if `rewritten` through other gates.
    fn gate(&mut self, gate: Gate, inputs: &[i32], rewritten: bool) -> i32 {
        let [a, b, c] = [0, 1, 2].map(|i| inputs[i % inputs.len()]);
        match (gate, rewritten) {
            (Gate::And, false) => self.and(inputs),
            (Gate::And, true) => inputs.iter().fold(a, |all, &next| self.ite([next, all, next])),
            (Gate::Xor, false) => self.xor(inputs),
            (Gate::Xor, true) => {
                inputs[1..].iter().fold(a, |sum, &next| self.ite([next, -sum, sum]))
            }
            (Gate::Ite, false) => self.ite([a, b, c]),
            (Gate::Ite, true) => {
                let branches = [-self.and(&[a, b]), -self.and(&[-a, c])];
                -self.and(&branches)
            }
            (Gate::Majority, false) => self.majority([a, b, c]),
            (Gate::Majority, true) => self.table(&[a, b, c], |row| row.count_ones() > 1),
            (Gate::Copy, _) => self.and(&[a]),
        }
    }

    /// Two copies of a random circuit on the same inputs. Returns the nodes of both.
    fn twin_circuits(&mut self, inputs: usize, gates: usize) -> [Vec<i32>; 2] {
        let inputs = self.inputs(inputs);
        let mut nodes = [inputs.clone(), inputs];
        let rewrite_percent = [0, 10, 60][self.rng.usize(..3)];
        for _ in 0..gates {
            let kinds =
                [Gate::And, Gate::And, Gate::Xor, Gate::Xor, Gate::Ite, Gate::Majority, Gate::Copy];
            let gate = kinds[self.rng.usize(..kinds.len())];
            let arity =
                if matches!(gate, Gate::And | Gate::Xor) { 2 + self.rng.usize(..5) / 3 } else { 3 };
            let known = nodes[0].len();
            let wires: Vec<_> = (0..arity)
                .map(|_| (self.rng.usize(known.saturating_sub(16)..known), self.any_of(&[1])))
                .collect();
            for (copy, nodes) in nodes.iter_mut().enumerate() {
                let inputs: Vec<_> = wires.iter().map(|&(node, sign)| sign * nodes[node]).collect();
                let rewritten = copy == 1 && self.rng.usize(..100) < rewrite_percent;
                nodes.push(self.gate(gate, &inputs, rewritten));
            }
        }
        nodes
    }

    fn random_clauses(
        &mut self,
        lits: &[i32],
        count: usize,
        sizes: std::ops::RangeInclusive<usize>,
    ) {
        for _ in 0..count {
            let clause = (0..self.rng.usize(sizes.clone())).map(|_| self.any_of(lits)).collect();
            self.clauses.push(clause);
        }
    }

    fn uniform(&mut self) {
        let (size, most, ratio) =
            [(3, 70, 4.4), (3, 70, 3.6), (4, 28, 10.5), (5, 18, 25.0)][self.rng.usize(..4)];
        let count = self.rng.usize(5..most);
        let variables = self.inputs(count);
        self.random_clauses(&variables, (count as f64 * ratio) as usize, size..=size);
    }

    fn miter(&mut self) {
        let (inputs, gates) = (self.rng.usize(3..12), self.rng.usize(4..50));
        let [left, right] = self.twin_circuits(inputs, gates);
        let outputs = left.iter().zip(&right).rev().take(self.rng.usize(1..6));
        let differences = outputs.map(|(&a, &b)| self.xor(&[a, b])).collect();
        self.clauses.push(differences);
    }

    fn constrained_circuit(&mut self) {
        let (inputs, gates) = (self.rng.usize(5..20), self.rng.usize(10..60));
        let nodes = self.twin_circuits(inputs, gates).concat();
        let count = self.rng.usize(inputs..7 * inputs);
        self.random_clauses(&nodes, count, 3..=4);
    }

    fn parity_chains(&mut self) {
        let count = self.rng.usize(3..14);
        let mut inputs = self.inputs(count);
        for _ in 0..2 {
            self.rng.shuffle(&mut inputs);
            let sum = inputs[1..].iter().fold(inputs[0], |sum, &next| self.xor(&[sum, next]));
            let sum = self.any_of(&[sum]);
            self.clauses.push(vec![sum]);
        }
    }

    fn implication_chains(&mut self) {
        let count = self.rng.usize(8..90);
        let variables = self.inputs(count);
        for pair in variables.windows(2) {
            match self.rng.usize(..6) {
                0 => self.clauses.extend([vec![-pair[0], pair[1]], vec![pair[0], -pair[1]]]),
                1..4 => self.clauses.push(vec![-pair[0], pair[1]]),
                _ => {}
            }
        }
        self.random_clauses(&variables, count / 4, 2..=2);
        self.random_clauses(&variables, 2 * count, 3..=5);
    }

    /// Items that each take one of several slots, with random pairs that may not share one.
    fn colouring(&mut self) {
        let (slots, density) = (self.rng.usize(2..7), self.rng.usize(50..130));
        let rows: Vec<_> = (0..slots + self.rng.usize(..4)).map(|_| self.inputs(slots)).collect();
        for (index, row) in rows.iter().enumerate() {
            self.clauses.push(row.clone());
            for other in &rows[..index] {
                if self.rng.usize(..100) < density {
                    self.clauses.extend(row.iter().zip(other).map(|(a, b)| vec![-a, -b]));
                }
            }
        }
    }

    /// Drops, repeats and bends a few clauses, so that gates come incomplete too.
    fn damage(&mut self) {
        for _ in 0..self.rng.usize(..8).saturating_sub(3) {
            let index = self.rng.usize(..self.clauses.len());
            let stranger = self.rng.i32(1..=self.variables);
            match self.rng.usize(..4) {
                0 if self.clauses.len() > 1 => drop(self.clauses.swap_remove(index)),
                1 => self.clauses.push(self.clauses[index].clone()),
                2 => self.clauses[index].push(stranger),
                _ => self.clauses[index][0] *= -1,
            }
        }
    }
}

/// One or two formulas of random kinds over separate variables, joined by a few clauses.
pub fn structured(seed: u64) -> Clauses {
    let mut builder = Builder::new(seed);
    for _ in 0..1 + builder.rng.usize(..4) / 3 {
        match builder.rng.usize(..9) {
            0 | 1 => builder.uniform(),
            2 | 3 => builder.miter(),
            4 | 5 => builder.constrained_circuit(),
            6 => builder.parity_chains(),
            7 => builder.implication_chains(),
            _ => builder.colouring(),
        }
    }
    let (all, joints): (Vec<_>, _) = ((1..=builder.variables).collect(), builder.rng.usize(..3));
    builder.random_clauses(&all, joints, 1..=6);
    builder.damage();
    if builder.rng.bool() {
        builder.rng.shuffle(&mut builder.clauses);
    }
    builder.clauses
}
