//! Information-set decoding: a search for models among the solutions of the XORs (Lee and
//! Brickell, "An Observation on the Security of McEliece's Public-Key Cryptosystem").
//!
//! Where the side conditions keep the code's variables close to one word, as a bound on a number
//! of errors does, a model is a codeword near that word. A random basis of the code has a fair
//! chance to hold at most two of the errors, and then a short enumeration meets the codeword.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;

use super::code::Code;
use super::matrix::{Matrix, add, bit};
use crate::formula::{Cnf, Lit, Var};
use crate::structure::{Conclusion, Context, Flow, Oracle};

/// Side conditions with more literals cost too much to sample.
const MAX_CONDITIONS: usize = 50_000;
/// How many models of the side conditions are drawn freely, and how many with forced errors.
const FREE_SAMPLES: usize = 11;
const FORCED_SAMPLES: usize = 60;
/// How many codewords are tried against the side conditions.
const MAX_CANDIDATES: usize = 200;
/// The most work for one search.
const MAX_TICKS: u64 = 2_000_000_000;

/// Where the side conditions seem to keep the code's variables. Only a guide to search.
pub(super) struct Ball {
    /// The usual value of each column, as the only row.
    pub(super) centre: Matrix,
    /// The most columns in which a sampled model differs from the centre.
    pub(super) radius: usize,
}

impl Ball {
    /// Samples the side conditions alone. Gives nothing if their models are spread widely.
    pub(super) fn estimate(code: &Code, context: &mut Context, oracle: Oracle) -> Option<Ball> {
        if code.conditions.literals().len() > MAX_CONDITIONS {
            return None;
        }
        let length = code.vars.len();
        let mut samples: Vec<Vec<bool>> = Vec::new();
        while samples.len() < FREE_SAMPLES {
            let sample = sample(code, &[], &mut context.rng, oracle)?;
            // Unrelated words differ in half of their columns.
            let total: usize = samples.iter().map(|other| distance(&sample, other)).sum();
            if samples.len() >= 3 && 5 * total > 2 * length * samples.len() {
                return None;
            }
            samples.push(sample);
        }
        // An encoding may favour errors in certain places, which then look usual. Forcing as many
        // errors elsewhere as the conditions take leaves none for those places.
        let guess = majority(&samples);
        let mut columns: Vec<usize> = (0..length).collect();
        let mut forced = samples.iter().map(|sample| distance(sample, &guess)).min()?;
        samples.clear();
        for _ in 0..FORCED_SAMPLES {
            context.rng.shuffle(&mut columns);
            let errors =
                columns.iter().take(forced).map(|&column| code.vars[column].lit(!guess[column]));
            let sample = sample(code, &errors.collect::<Vec<_>>(), &mut context.rng, oracle);
            forced = if sample.is_some() { forced + 1 } else { forced.saturating_sub(1) };
            samples.extend(sample);
        }
        let usual = majority(&samples[samples.len() / 4..]);
        let radius = samples.iter().map(|sample| distance(sample, &usual)).max()?;
        let mut centre = Matrix::zero(1, length);
        (0..length).filter(|&column| usual[column]).for_each(|column| centre.flip(0, column));
        Some(Ball { centre, radius })
    }
}

fn distance(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

fn majority(words: &[Vec<bool>]) -> Vec<bool> {
    let is_usual =
        |column: usize| 2 * words.iter().filter(|word| word[column]).count() > words.len();
    (0..words.first().map_or(0, Vec::len)).map(is_usual).collect()
}

/// The code's variables in one model of the side conditions. The oracle gets them with shuffled
/// names and signs, so that its own preferences leave no bias.
fn sample(
    code: &Code,
    forced: &[Lit],
    rng: &mut fastrand::Rng,
    oracle: Oracle,
) -> Option<Vec<bool>> {
    let mut images: Vec<Lit> =
        Var::first(code.conditions.variables()).map(|var| var.lit(rng.bool())).collect();
    rng.shuffle(&mut images);
    let image = |lit: &Lit| images[lit.var().index()] ^ lit.is_negative();
    let mut shuffled = Cnf::new(images.len());
    for clause in code.conditions.clauses().chain(forced.chunks(1)) {
        shuffled.add_clause(&clause.iter().map(image).collect::<Vec<_>>());
    }
    let model = oracle(&shuffled)?;
    Some(code.vars.iter().map(|var| model.satisfies(images[var.index()])).collect())
}

/// Tries codewords in and just around `ball` against the side conditions.
pub(super) fn search(code: &Code, ball: &Ball, context: &mut Context, oracle: Oracle) -> Flow {
    let reach = ball.radius + 2;
    // Enough bases that missing a codeword within reach is unlikely.
    let (length, dimension) = (code.vars.len(), code.vars.len() - code.dependent.len());
    let outside = (0..reach.saturating_sub(2)).map(|taken| {
        code.dependent.len().saturating_sub(taken) as f64
            / length.saturating_sub(taken).max(1) as f64
    });
    let bases = 20.0 / outside.product::<f64>();
    let ticks = bases * (dimension * dimension * length.div_ceil(64)) as f64;
    if ticks > 100.0 * MAX_TICKS as f64 {
        return Continue(());
    }
    let mut basis = Basis::new(code, ball);
    let mut budget = context.budget((ticks as u64).min(MAX_TICKS));
    let (mut tried, mut found) = (FxHashSet::default(), Vec::new());

    let mut flow = Continue(());
    while flow.is_continue() && !budget.exhausted() && tried.len() < MAX_CANDIDATES {
        budget.spend(basis.shuffle(&mut context.rng));
        context.stats.decoding_bases += 1;
        // Words outside the radius are rarely models, so those get only a part of the tries.
        let limit = if 2 * tried.len() < MAX_CANDIDATES { reach } else { ball.radius };
        budget.spend(basis.near_errors(limit, &mut found));
        let room = MAX_CANDIDATES - tried.len();
        let mut fresh = found.drain(..).filter(|errors| tried.insert(errors.clone())).take(room);
        flow = fresh.try_for_each(|errors| {
            let mut fixed = code.conditions.clone();
            for (column, var) in code.vars.iter().enumerate() {
                fixed.add_clause(&[var.lit(ball.centre.get(0, column) ^ bit(&errors, column))]);
            }
            oracle(&fixed)
                .map_or(Continue(()), |model| Break(Conclusion::Satisfied(code.extend(&model))))
        });
    }
    context.charge(&budget);
    context.stats.decoding_models += u64::from(flow.is_break());
    flow
}

/// The code's generator over a changing choice of free columns.
struct Basis {
    /// Its last row is the difference between the centre and the codeword that agrees with it on
    /// the free columns.
    generator: Matrix,
    free: Vec<usize>,
    dependent: Vec<usize>,
}

impl Basis {
    fn new(code: &Code, ball: &Ball) -> Basis {
        let (mut generator, free) = (code.generator(), code.free_columns());
        let last = free.len();
        (0..code.vars.len())
            .filter(|&column| ball.centre.get(0, column))
            .for_each(|column| generator.flip(last, column));
        for (row, &column) in free.iter().enumerate() {
            generator.clear_column(row, column, last..last + 1);
        }
        Basis { generator, free, dependent: code.dependent.clone() }
    }

    /// Exchanges some free columns for dependent ones, and gives the ticks.
    fn shuffle(&mut self, rng: &mut fastrand::Rng) -> u64 {
        let mut ticks = 1;
        for _ in 0..self.free.len().div_ceil(2) {
            let (row, other) = (rng.usize(..self.free.len()), rng.usize(..self.dependent.len()));
            if self.generator.get(row, self.dependent[other]) {
                std::mem::swap(&mut self.free[row], &mut self.dependent[other]);
                ticks += self.generator.clear_column(row, self.free[row], 0..self.generator.rows());
            }
        }
        ticks
    }

    /// Collects the differences of at most `limit` columns, at most two of them free, between
    /// the centre and a codeword. Gives the ticks.
    fn near_errors(&self, limit: usize, found: &mut Vec<Vec<u64>>) -> u64 {
        let last = self.free.len();
        let base = self.generator.row(last);
        let zero = vec![0; base.len()];
        let change = |row: usize| if row < last { self.generator.row(row) } else { &zero };
        let mut errors = base.to_vec();
        for first in 0..=last {
            add(&mut errors, change(first));
            for second in first + 1..=last + usize::from(first == last) {
                let sum = errors.iter().zip(change(second)).map(|(a, b)| a ^ b);
                if sum.clone().map(u64::count_ones).sum::<u32>() as usize <= limit {
                    found.push(sum.collect());
                }
            }
            add(&mut errors, change(first));
        }
        (last * last * base.len() / 2) as u64
    }
}
