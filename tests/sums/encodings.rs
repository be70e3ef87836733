//! Bounds behind encodings are found, and a refutation proves them from their clauses.

use fastrand::Rng;
use satsolve::check::{Strictness, check_every_lemma};
use satsolve::formula::Cnf;
use satsolve::stats::Stats;
use satsolve::{Answer, Limits, ProofFormat, Solver};

use crate::{options, roster};

struct Encoder {
    variables: i32,
    clauses: Vec<Vec<i32>>,
}

impl Encoder {
    fn fresh(&mut self, count: usize) -> Vec<i32> {
        self.variables += count as i32;
        (self.variables - count as i32 + 1..=self.variables).collect()
    }

    /// The number of true `lits` in unary, by a tree that splits where `split` says.
    fn unary(&mut self, lits: &[i32], most: usize, split: fn(usize) -> usize) -> Vec<i32> {
        if lits.len() == 1 {
            return lits.to_vec();
        }
        let (left, right) = lits.split_at(split(lits.len()));
        let (left, right) = (self.unary(left, most, split), self.unary(right, most, split));
        let sum = self.fresh(lits.len().min(most + 1));
        for (i, j) in (0..=left.len()).flat_map(|i| (0..=right.len()).map(move |j| (i, j))) {
            if (1..=sum.len()).contains(&(i + j)) {
                let parts = [(&left, i), (&right, j)].into_iter().filter(|part| part.1 > 0);
                self.clauses.push(
                    parts.map(|(part, count)| -part[count - 1]).chain([sum[i + j - 1]]).collect(),
                );
            }
        }
        sum
    }

    fn by_tree(&mut self, lits: &[i32], most: usize, split: fn(usize) -> usize) {
        let too_many = self.unary(lits, most, split)[most];
        self.clauses.push(vec![-too_many]);
    }

    fn by_adders(&mut self, lits: &[i32], most: usize) {
        let (mut column, mut digits) = (lits.to_vec(), Vec::new());
        while !column.is_empty() {
            let mut carries = Vec::new();
            while column.len() > 1 {
                let inputs: Vec<i32> = column.drain(..column.len().min(3)).collect();
                let outputs = self.fresh(2);
                self.adder(&inputs, outputs[0], outputs[1]);
                column.push(outputs[0]);
                carries.push(outputs[1]);
            }
            digits.push(std::mem::replace(&mut column, carries)[0]);
        }
        for at in (0..digits.len()).filter(|at| most >> at & 1 == 0) {
            let above = (at + 1..digits.len()).filter(|at| most >> at & 1 == 1);
            self.clauses.push(above.chain([at]).map(|at| -digits[at]).collect());
        }
    }

    fn adder(&mut self, inputs: &[i32], sum: i32, carry: i32) {
        for bits in 0..1u32 << inputs.len() {
            let others =
                (0..).zip(inputs).map(|(at, &lit)| if bits >> at & 1 == 1 { -lit } else { lit });
            self.clauses.push(
                others.chain([if bits.count_ones() % 2 == 1 { sum } else { -sum }]).collect(),
            );
        }
        if let [a, b, c] = *inputs {
            for (x, y) in [(a, b), (a, c), (b, c)] {
                self.clauses.extend([vec![-x, -y, carry], vec![x, y, -carry]]);
            }
        } else {
            self.clauses.push(vec![-inputs[0], -inputs[1], carry]);
            self.clauses.extend(inputs.iter().map(|&input| vec![input, -carry]));
        }
    }
}

type Encoding = fn(&mut Encoder, &[i32], usize);

const SEQUENTIAL: Encoding = |encoder, lits, most| encoder.by_tree(lits, most, |len| len - 1);
const TOTALIZER: Encoding = |encoder, lits, most| encoder.by_tree(lits, most, |len| len / 2);

/// Solves a roster.
fn solve(encoding: Encoding, surplus: i32, line: &str) -> (Option<bool>, Stats) {
    let mut encoder = Encoder { variables: 14 * 8, clauses: Vec::new() };
    for (terms, most) in roster(8, surplus) {
        encoding(&mut encoder, &terms.iter().map(|term| term.1).collect::<Vec<_>>(), most as usize);
    }
    solve_shuffled(encoder, line)
}

/// Checks the model or the proof.
fn solve_shuffled(mut encoder: Encoder, line: &str) -> (Option<bool>, Stats) {
    let mut rng = Rng::with_seed(1);
    let mut names: Vec<i32> = (1..=encoder.variables).collect();
    rng.shuffle(&mut names);
    rng.shuffle(&mut encoder.clauses);
    encoder
        .clauses
        .iter_mut()
        .flatten()
        .for_each(|lit| *lit = lit.signum() * names[lit.unsigned_abs() as usize - 1]);
    let (cnf, file) = (Cnf::from_dimacs(encoder.clauses), tempfile::NamedTempFile::new().unwrap());
    let mut solver =
        Solver::with_proof(options(line), ProofFormat::BinaryDrat, file.reopen().unwrap());
    solver.add_formula(&cnf);
    solver.set_limits(Limits::new(Some(5000), None));
    let answer = match solver.solve_last().unwrap() {
        Answer::Satisfiable(model) => Some(model.first_falsified(&cnf).is_none()),
        Answer::Unsatisfiable => Some(false),
        Answer::Unknown => None,
    };
    solver.finish_proof().unwrap();
    let summary =
        check_every_lemma(&cnf, &std::fs::read(file.path()).unwrap(), Strictness::Strict).unwrap();
    assert_eq!(summary.refuted, answer == Some(false));
    (answer, solver.stats().clone())
}

#[test]
fn a_short_staffed_roster_is_refuted_behind_unary_counters() {
    for encoding in [SEQUENTIAL, TOTALIZER] {
        let (answer, stats) = solve(encoding, 1, "");
        assert_eq!(
            (answer, stats.sums.confirmed_bounds, stats.sums.sum_refutations),
            (Some(false), 22, 1)
        );
        assert_eq!(solve(encoding, 1, "find-bounds=false").0, None);
    }
}

#[test]
fn a_short_staffed_roster_is_refuted_behind_adders() {
    let (answer, stats) = solve(Encoder::by_adders, 1, "");
    assert_eq!((answer, stats.sums.sum_refutations), (Some(false), 1));
    assert!(stats.sums.adder_bounds >= 22);
}

#[test]
fn a_tight_roster_is_met_by_a_walk_on_its_bounds() {
    for encoding in [SEQUENTIAL, TOTALIZER, Encoder::by_adders] {
        let (answer, stats) = solve(encoding, 0, "lucky=false");
        assert_eq!((answer, stats.sums.bound_solutions), (Some(true), 1));
    }
}

#[test]
fn the_walk_meets_rules_about_variables_that_no_bound_counts() {
    let mut encoder = Encoder { variables: 14 * 8, clauses: Vec::new() };
    // Nobody works a single day between two free ones. Each day has a further variable that says it is worked.
    for (worker, first) in (0..8).map(|worker| (worker, 14 * worker)) {
        let worked = encoder.fresh(14);
        for (day, &lit) in (1..).zip(&worked) {
            encoder.clauses.extend([vec![-lit, first + day], vec![lit, -first - day]]);
        }
        encoder.clauses.extend(worked.windows(3).map(|it| vec![it[0], -it[1], it[2]]));
        encoder.clauses.push(worked[worker as usize % 2..].to_vec());
    }
    for (terms, most) in roster(8, 0) {
        TOTALIZER(&mut encoder, &terms.iter().map(|it| it.1).collect::<Vec<_>>(), most as usize);
    }
    let (answer, stats) = solve_shuffled(encoder, "lucky=false");
    assert_eq!((answer, stats.sums.bound_solutions), (Some(true), 1));
    assert!(stats.search.conflicts < 200, "search only has to fill in the totalizers");
}

impl Encoder {
    /// A sequential counter with weights: one variable for each weight that the first inputs may reach.
    fn by_weight_counter(&mut self, terms: &[(usize, i32)], most: usize) {
        let mut before: Vec<i32> = Vec::new();
        for &(weight, lit) in terms {
            let after = self.fresh(most);
            self.clauses.extend(after[..weight].iter().map(|&reached| vec![-lit, reached]));
            for (at, &earlier) in before.iter().enumerate() {
                self.clauses.push(vec![-earlier, after[at]]);
                self.clauses.push(
                    [-earlier, -lit].into_iter().chain(after.get(at + weight).copied()).collect(),
                );
            }
            before = after;
        }
    }

    /// Adders that lack the sums of free digits, and the carries that would overflow. `most + 1` is a power of two.
    fn by_lean_adders(&mut self, terms: &[(usize, i32)], most: usize) {
        let mut carries: Vec<i32> = Vec::new();
        for bit in 0..=most.ilog2() {
            let mut column = std::mem::take(&mut carries);
            column.extend(terms.iter().filter(|term| term.0 >> bit & 1 == 1).map(|term| term.1));
            while column.len() > 1 {
                let inputs = column.split_off(column.len().saturating_sub(3));
                let (outputs, start) = (self.fresh(2), self.clauses.len());
                self.adder(&inputs, outputs[0], outputs[1]);
                let mut own = self.clauses.split_off(start);
                if bit == most.ilog2() {
                    own.retain(|clause| !clause.contains(&-outputs[1]));
                    own.iter_mut().for_each(|clause| clause.retain(|&lit| lit != outputs[1]));
                } else if column.is_empty() {
                    own.retain(|clause| clause.iter().all(|lit| lit.abs() != outputs[0]));
                }
                self.clauses.extend(own);
                column.push(outputs[0]);
                carries.push(outputs[1]);
            }
        }
    }
}

/// Six bins that hold 15 each, and items that weigh 91.
fn overfull_bins(encoding: fn(&mut Encoder, &[(usize, i32)], usize)) -> Encoder {
    const WEIGHTS: [usize; 18] = [2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 6, 7, 7, 7];
    let place = |item: usize, bin: usize| (6 * item + bin + 1) as i32;
    let clauses = (0..18).map(|item| (0..6).map(|bin| place(item, bin)).collect()).collect();
    let mut encoder = Encoder { variables: 6 * 18, clauses };
    for bin in 0..6 {
        encoding(
            &mut encoder,
            &(0..18).map(|item| (WEIGHTS[item], place(item, bin))).collect::<Vec<_>>(),
            15,
        );
    }
    encoder
}

#[test]
fn weights_are_learned_behind_a_counter_and_proved() {
    let (answer, stats) = solve_shuffled(overfull_bins(Encoder::by_weight_counter), "trial=false");
    assert_eq!(
        (answer, stats.sums.confirmed_bounds, stats.sums.sum_refutations),
        (Some(false), 6, 1)
    );
}

#[test]
fn weights_are_read_off_adders_that_lack_sums_and_carries() {
    let (answer, stats) = solve_shuffled(overfull_bins(Encoder::by_lean_adders), "trial=false");
    assert_eq!((answer, stats.sums.sum_refutations), (Some(false), 1));
}
