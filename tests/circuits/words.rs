//! Circuits of word arithmetic, with faults, and their exhaustive simulation.

use fastrand::Rng;

use crate::netlists::Miter;

const TRUE: i32 = 1;

type Word = Vec<i32>;

#[derive(Clone, Copy, Debug)]
pub enum Adder {
    Ripple,
    Prefix,
    Select,
}

/// Variable 1 is true, the inputs follow, and then the gates: each an AND, or with its flag an XOR.
#[derive(Clone)]
pub struct Circuit {
    inputs: usize,
    gates: Vec<(bool, [i32; 2])>,
    differences: Vec<i32>,
}

impl Circuit {
    /// Two sides of the claim number `claim`, which holds, on words of `bits` bits.
    pub fn identity(claim: usize, bits: usize, adder: Adder) -> Circuit {
        let mut it = Circuit { inputs: 2 * bits, gates: Vec::new(), differences: Vec::new() };
        let [x, y]: [Word; 2] = [2, 2 + bits as i32].map(|first| (first..).take(bits).collect());
        let widened = |word: &Word| [word.clone(), vec![-TRUE; bits]].concat();
        let (left, right) = match claim % 4 {
            0 => (it.multiply(&x, &y, Adder::Ripple), it.multiply(&y, &x, adder)),
            1 => {
                let sum = it.add(&x, &y, Adder::Ripple);
                let (square, product) =
                    (it.multiply(&x, &x, Adder::Ripple), it.multiply(&y, &x, Adder::Ripple));
                (it.multiply(&x, &sum, Adder::Ripple), it.add(&square, &product, adder))
            }
            2 => {
                let (square, product) =
                    (it.multiply(&x, &x, Adder::Ripple), it.multiply(&x, &y, Adder::Ripple));
                (it.multiply(&x, &product, Adder::Ripple), it.multiply(&square, &y, adder))
            }
            _ => {
                let (x, y) = (widened(&x), widened(&y));
                (it.multiply(&x, &y, Adder::Ripple), it.multiply(&y, &x, adder))
            }
        };
        it.differences = left.iter().zip(&right).map(|(&a, &b)| it.xor(a, b)).collect();
        it
    }

    /// The two sides of `x / d * d + x % d == x` for an odd `d`. A row of the divider chooses its difference with
    /// multiplexers, or else it `flips` the bits that differ.
    pub fn division(bits: usize, flips: bool) -> Circuit {
        let mut it = Circuit { inputs: 2 * bits, gates: Vec::new(), differences: Vec::new() };
        let [x, mut d]: [Word; 2] =
            [2, 2 + bits as i32].map(|first| (first..).take(bits).collect());
        d[0] = TRUE;
        let (mut quotient, mut rest) = (Word::new(), vec![-TRUE; bits]);
        for &next in x.iter().rev() {
            rest = [&[next], &rest[..bits - 1]].concat();
            let (mut carries, mut sums) = (vec![TRUE], Word::new());
            for at in 0..bits {
                let (sum, carry) = it.full_adder(rest[at], -d[at], carries[at]);
                sums.push(sum);
                carries.push(carry);
            }
            let fits = carries[bits];
            quotient.insert(0, fits);
            for at in 0..bits {
                rest[at] = if flips {
                    let differs = it.xor(-d[at], carries[at]);
                    // The top bit of a difference that fits needs no select.
                    if at + 1 == bits {
                        it.and(rest[at], -differs)
                    } else {
                        let flip = it.and(fits, differs);
                        it.xor(rest[at], flip)
                    }
                } else {
                    let sides = [it.and(fits, sums[at]), it.and(-fits, rest[at])];
                    it.or(sides[0], sides[1])
                };
            }
        }
        let product = it.multiply(&quotient, &d, Adder::Ripple);
        let whole = it.add(&product, &rest, Adder::Ripple);
        it.differences = whole.iter().zip(&x).map(|(&a, &b)| it.xor(a, b)).collect();
        it
    }

    fn gate(&mut self, is_xor: bool, fanins: [i32; 2]) -> i32 {
        self.gates.push((is_xor, fanins));
        (1 + self.inputs + self.gates.len()) as i32
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        match (a, b) {
            _ if a == -TRUE || b == -TRUE || a == -b => -TRUE,
            (TRUE, other) | (other, TRUE) => other,
            _ if a == b => a,
            _ => self.gate(false, [a, b]),
        }
    }

    fn or(&mut self, a: i32, b: i32) -> i32 {
        -self.and(-a, -b)
    }

    fn xor(&mut self, a: i32, b: i32) -> i32 {
        match (a.abs(), b.abs()) {
            (first, second) if first == second => -a.signum() * b.signum(),
            (TRUE, _) | (_, TRUE) => -a * b,
            _ => self.gate(true, [a, b]),
        }
    }

    /// The sum and the carry.
    fn full_adder(&mut self, a: i32, b: i32, c: i32) -> (i32, i32) {
        let half = self.xor(a, b);
        let (both, passed) = (self.and(a, b), self.and(half, c));
        (self.xor(half, c), self.or(both, passed))
    }

    /// The bits of the sum, and then its carry.
    fn ripple(&mut self, a: &[i32], b: &[i32], mut carry: i32) -> Word {
        let mut sum = Word::new();
        for (&a, &b) in a.iter().zip(b) {
            let (bit, next) = self.full_adder(a, b, carry);
            sum.push(bit);
            carry = next;
        }
        [sum, vec![carry]].concat()
    }

    fn add(&mut self, a: &Word, b: &Word, adder: Adder) -> Word {
        let mut sum = Word::new();
        match adder {
            Adder::Ripple => sum = self.ripple(a, b, -TRUE)[..a.len()].to_vec(),
            Adder::Select => {
                let mut carry = -TRUE;
                for (a, b) in a.chunks(4).zip(b.chunks(4)) {
                    let [low, high] = [-TRUE, TRUE].map(|given| self.ripple(a, b, given));
                    for (low, high) in low.into_iter().zip(high) {
                        let sides = [self.and(-carry, low), self.and(carry, high)];
                        sum.push(self.or(sides[0], sides[1]));
                    }
                    carry = sum.pop().unwrap();
                }
            }
            Adder::Prefix => {
                let mut spans: Vec<_> =
                    a.iter().zip(b).map(|(&a, &b)| (self.and(a, b), self.xor(a, b))).collect();
                let halves: Word = spans.iter().map(|span| span.1).collect();
                for step in (0..).map(|power| 1 << power).take_while(|&step| step < a.len()) {
                    for at in (step..a.len()).rev() {
                        let ((makes, passes), below) = (spans[at], spans[at - step]);
                        let passed = self.and(passes, below.0);
                        spans[at] = (self.or(makes, passed), self.and(passes, below.1));
                    }
                }
                let carries = [-TRUE].into_iter().chain(spans.iter().map(|span| span.0));
                sum.extend(
                    halves.into_iter().zip(carries).map(|(half, carry)| self.xor(half, carry)),
                );
            }
        }
        sum
    }

    /// Rows of carry-save adders, and then one `adder`.
    fn multiply(&mut self, a: &Word, b: &Word, adder: Adder) -> Word {
        let (mut sums, mut carries) = (vec![-TRUE; a.len()], vec![-TRUE; a.len()]);
        for (shift, &factor) in b.iter().enumerate() {
            let mut carry = -TRUE;
            for at in 0..a.len() {
                let product = if at < shift { -TRUE } else { self.and(a[at - shift], factor) };
                let (sum, next) = self.full_adder(sums[at], carries[at], product);
                (sums[at], carries[at], carry) = (sum, carry, next);
            }
        }
        self.add(&sums, &carries, adder)
    }

    /// Changes the kind of one gate, a sign, or a fanin. The new fanin may be a constant.
    pub fn mutate(&mut self, rng: &mut Rng) {
        // Late gates are those of high columns and long carries, whose faults few patterns show.
        let at = rng.usize(..self.gates.len()).max(rng.usize(..self.gates.len()));
        let (is_xor, fanins) = &mut self.gates[at];
        let other = [TRUE, rng.i32(1..(2 + self.inputs + at) as i32)][rng.usize(..2)]
            * [1, -1][rng.usize(..2)];
        match rng.usize(..4) {
            0 => *is_xor = !*is_xor,
            1 => fanins[0] = -fanins[0],
            _ if other.abs() != fanins[0].abs() => fanins[1] = other,
            _ => fanins[1] = -fanins[1],
        }
    }

    /// Whether the sides differ on some pattern.
    pub fn can_differ(&self) -> bool {
        (0..1usize << self.inputs).step_by(64).any(|first| {
            let input = |bit: usize| {
                (0..64).fold(0u64, |word, lane| word | ((first + lane) as u64 >> bit & 1) << lane)
            };
            let mut values: Vec<u64> =
                [0, u64::MAX].into_iter().chain((0..self.inputs).map(input)).collect();
            let value = |values: &[u64], lit: i32| {
                values[lit.unsigned_abs() as usize] ^ (lit as i64 >> 63) as u64
            };
            for &(is_xor, fanins) in &self.gates {
                let [a, b] = fanins.map(|lit| value(&values, lit));
                values.push(if is_xor { a ^ b } else { a & b });
            }
            self.differences.iter().any(|&lit| value(&values, lit) != 0)
        })
    }

    pub fn miter(&self) -> Miter {
        let mut clauses = vec![vec![TRUE]];
        for (out, &(is_xor, [a, b])) in (2 + self.inputs as i32..).zip(&self.gates) {
            clauses.extend(match is_xor {
                true => {
                    vec![vec![-out, a, b], vec![-out, -a, -b], vec![out, -a, b], vec![out, a, -b]]
                }
                false => vec![vec![-out, a], vec![-out, b], vec![out, -a, -b]],
            });
        }
        let mut differences = self.differences.clone();
        differences.retain(|&lit| lit != -TRUE);
        clauses.push(differences.clone());
        Miter { clauses, differences }
    }
}
