//! Pairs of circuits that compute the same functions in different ways.

use fastrand::Rng;
use satsolve::formula::Cnf;

#[derive(Clone, Copy, Debug)]
pub enum Encoding {
    /// Two-input AND gates alone.
    Ands,
    /// One clause for each row of a truth table.
    Tables,
}

/// The clauses of two circuits, and last the one that says that some output differs.
pub struct Miter {
    pub clauses: Vec<Vec<i32>>,
    pub differences: Vec<i32>,
}

#[derive(Default)]
struct Builder {
    clauses: Vec<Vec<i32>>,
    variables: i32,
}

impl Builder {
    fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn and(&mut self, inputs: &[i32]) -> i32 {
        let output = self.fresh();
        self.clauses.extend(inputs.iter().map(|&input| vec![-output, input]));
        self.clauses.push(inputs.iter().map(|input| -input).chain([output]).collect());
        output
    }

    fn table(&mut self, inputs: &[i32], table: u64) -> i32 {
        let output = self.fresh();
        for row in 0..1 << inputs.len() {
            let signed = |lit: i32, is_true: u64| if is_true & 1 == 1 { lit } else { -lit };
            let differs = inputs.iter().enumerate().map(|(bit, &input)| signed(-input, row >> bit));
            self.clauses.push(differs.chain([signed(output, table >> row)]).collect());
        }
        output
    }

    /// The function as a tree of choices on its last input, made of AND gates.
    fn expand(&mut self, inputs: &[i32], table: u64) -> Result<i32, bool> {
        let Some((&last, rest)) = inputs.split_last() else { return Err(table & 1 == 1) };
        let halves = [(-last, table), (last, table >> (1 << rest.len()))];
        let terms: Vec<i32> = (halves.into_iter())
            .filter_map(|(guard, half)| match self.expand(rest, half) {
                Ok(branch) => Some(self.and(&[guard, branch])),
                Err(value) => value.then_some(guard),
            })
            .collect();
        match terms[..] {
            [] => Err(false),
            [term] => Ok(term),
            [first, second] if first != -second => Ok(-self.and(&[-first, -second])),
            _ => Err(true),
        }
    }

    fn gate(&mut self, inputs: &[i32], table: u64, encoding: Encoding) -> i32 {
        match encoding {
            Encoding::Ands => {
                self.expand(inputs, table).unwrap_or_else(|_| self.table(inputs, table))
            }
            Encoding::Tables => self.table(inputs, table),
        }
    }

    /// An array multiplier. Its adders take their inputs `reversed` or not. The one at `fault` errs where
    /// the lower bits of both factors spell a pattern.
    fn multiply(
        &mut self,
        factors: &[Vec<i32>],
        encoding: Encoding,
        reversed: bool,
        fault: Option<usize>,
    ) -> Vec<i32> {
        let mut columns = vec![Vec::new(); 2 * factors[0].len() + 1];
        for (i, &a) in factors[0].iter().enumerate() {
            factors[1]
                .iter()
                .enumerate()
                .for_each(|(j, &b)| columns[i + j].push(self.and(&[a, b])));
        }
        let mut adders = 0;
        for position in 0..columns.len() - 1 {
            while let len @ 2.. = columns[position].len() {
                let mut inputs = columns[position].split_off(len.saturating_sub(3));
                if reversed {
                    inputs.reverse();
                }
                let mut sum = self.gate(&inputs, 0x96, encoding);
                adders += 1;
                if fault == Some(adders) {
                    let pattern =
                        factors.concat().into_iter().map(|l| if l % 3 == 0 { l } else { -l });
                    let trigger = self.and(&pattern.collect::<Vec<_>>());
                    sum = self.gate(&[sum, trigger], 0x6, encoding);
                }
                columns[position].push(sum);
                columns[position + 1].push(self.gate(&inputs, 0xE8, encoding));
            }
        }
        columns.into_iter().filter_map(|column| column.first().copied()).collect()
    }

    fn compare(mut self, outputs: &[Vec<i32>; 2]) -> Miter {
        let pairs = outputs[0].iter().zip(&outputs[1]);
        let differences: Vec<i32> = pairs.map(|(&a, &b)| self.table(&[a, b], 0x6)).collect();
        self.clauses.push(differences.clone());
        Miter { clauses: self.clauses, differences }
    }
}

impl Miter {
    pub fn multipliers(bits: usize, encoding: Encoding, fault: Option<usize>) -> Miter {
        let mut builder = Builder::default();
        let factors = [(); 2].map(|()| (0..bits).map(|_| builder.fresh()).collect());
        let first = builder.multiply(&factors, Encoding::Ands, false, None);
        let second = builder.multiply(&factors, encoding, true, fault);
        builder.compare(&[first, second])
    }

    /// Random gates, now and then with a fault, with constraints, or without some clauses.
    pub fn random(rng: &mut Rng) -> Miter {
        let mut builder = Builder::default();
        let inputs: Vec<i32> = (0..rng.usize(6..20)).map(|_| builder.fresh()).collect();
        let mut nodes = [inputs.clone(), inputs];
        for _ in 0..rng.usize(5..40) {
            let width = rng.usize(1..=5);
            let mut places = rng.choose_multiple(0..nodes[0].len(), width);
            rng.shuffle(&mut places);
            let table =
                [rng.u64(..), 0x6996_9669_9669_6996, 1 << rng.u32(..1 << width)][rng.usize(..3)];
            for side in &mut nodes {
                let fanins: Vec<i32> = places.iter().map(|&place| side[place]).collect();
                let encoding = if rng.bool() { Encoding::Ands } else { Encoding::Tables };
                side.push(builder.gate(
                    &fanins,
                    table ^ u64::from(rng.usize(..100) == 0),
                    encoding,
                ));
            }
        }
        let mut miter = builder.compare(&nodes.clone().map(|side| side[side.len() - 5..].to_vec()));
        if rng.usize(..3) == 0 {
            miter.clauses.pop();
            let any =
                |rng: &mut Rng| nodes[0][rng.usize(..nodes[0].len())] * [1, -1][rng.usize(..2)];
            miter
                .clauses
                .extend((0..rng.usize(20..60)).map(|_| (0..3).map(|_| any(rng)).collect()));
        }
        for _ in 0..rng.usize(..6).saturating_sub(3) {
            miter.clauses.swap_remove(rng.usize(..miter.clauses.len()));
        }
        miter
    }

    /// Random gates on so many `inputs`, above them gates with only one direction, and clauses over those.
    pub fn halved(rng: &mut Rng, inputs: usize) -> Miter {
        let mut builder = Builder::default();
        let mut nodes: Vec<i32> = (0..inputs).map(|_| builder.fresh()).collect();
        for _ in 0..rng.usize(10..40) {
            let fanins = rng.choose_multiple(nodes.iter().copied(), 3);
            nodes.push(builder.table(&fanins, [0x96, 0xE8, 0xCA][rng.usize(..3)]));
        }
        let mut lits: Vec<i32> = nodes.iter().flat_map(|&node| [node, -node]).collect();
        for _ in 0..60 {
            let half = builder.fresh();
            for _ in 0..rng.usize(2..5) {
                let others = rng.choose_multiple(lits.iter().copied(), 2);
                builder.clauses.push([vec![-half], others].concat());
            }
            lits.push(half);
        }
        for _ in 0..rng.usize(15..90) {
            builder.clauses.push(rng.choose_multiple(lits[2 * nodes.len()..].iter().copied(), 2));
        }
        Miter { clauses: builder.clauses, differences: Vec::new() }
    }

    /// With other numbers, signs and order.
    pub fn shuffled(mut self, seed: u64) -> Cnf {
        let mut rng = Rng::with_seed(seed);
        let variables = self.clauses.iter().flatten().map(|lit| lit.abs()).max().unwrap();
        let mut names: Vec<i32> =
            (1..=variables).map(|var| var * [1, -1][rng.usize(..2)]).collect();
        rng.shuffle(&mut names);
        rng.shuffle(&mut self.clauses);
        for clause in &mut self.clauses {
            rng.shuffle(clause);
            clause
                .iter_mut()
                .for_each(|lit| *lit = names[lit.unsigned_abs() as usize - 1] * lit.signum());
        }
        Cnf::from_dimacs(self.clauses)
    }
}
