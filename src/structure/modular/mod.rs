//! Linear equations modulo 3, 5 and 7 over one-hot variables.
//!
//! They are as hard for clause learning as XORs (Buss, Grigoriev, Impagliazzo and Pitassi, "Linear Gaps
//! Between Degrees for the Polynomial Calculus Modulo Distinct Primes"), and as easy for elimination, which
//! gives a refutation or solutions.

mod domains;
mod equations;
mod system;

use std::ops::ControlFlow::{Break, Continue};

use self::domains::Domains;
use self::equations::Labels;
pub(super) use self::system::System;
use super::order::neighbours_together;
use super::{Conclusion, Context, Flow};
use crate::formula::{Cnf, Lit, Model};
use crate::proof::{Congruence, Grounds};

pub(super) const PRIMES: [u8; 3] = [3, 5, 7];

/// How many times more work elimination gets than reading the tables of its equations took.
const ELIMINATION_FACTOR: u64 = 100;
/// How many solutions are tried against the other clauses.
const SAMPLES: usize = 16;

/// The equations for one prime.
struct Equations<'a> {
    prime: u8,
    rows: Vec<Congruence>,
    domains: &'a Domains<'a>,
    labels: &'a Labels,
}

/// Solves the equations over those of `candidates`, which are clauses of a prime length, that are one-hot.
pub(super) fn reason(
    cnf: &Cnf,
    candidates: Vec<&[Lit]>,
    context: &mut Context,
    ticks: u64,
) -> Flow {
    let mut budget = context.budget(ticks);
    let domains = Domains::new(cnf, candidates, &mut budget);
    let mut labels = Labels(vec![Vec::new(); domains.clauses.len()]);
    let (mut found, mut entries) = (Vec::new(), 0);
    // Equivalences alone are no case for elimination.
    for is_binary in [false, true] {
        if domains.clauses.is_empty() || is_binary && found.is_empty() {
            break;
        }
        for table in domains
            .tables(cnf.clauses().filter(|clause| is_binary == (clause.len() == 2)), &mut budget)
        {
            if let Some(equation) = labels.equation(&table) {
                found.push((table.size as u8, equation));
                entries += table.allowed.len() * table.domains.len();
            }
        }
    }
    context.close("equations", &budget);
    let ticks = context.ticks_for(entries).saturating_mul(ELIMINATION_FACTOR);
    for prime in PRIMES {
        let rows: Vec<Congruence> =
            found.extract_if(.., |entry| entry.0 == prime).map(|entry| entry.1).collect();
        if !rows.is_empty() {
            Equations { prime, rows, domains: &domains, labels: &labels }
                .solve(cnf, context, ticks)?;
        }
    }
    Continue(())
}

impl Equations<'_> {
    fn solve(&self, cnf: &Cnf, context: &mut Context, ticks: u64) -> Flow {
        context.stats.modular_equations += self.rows.len() as u64;
        context.detail(format!("equations: {} modulo {}", self.rows.len(), self.prime));
        let (mut budget, variables) = (context.budget(ticks), self.domains.clauses.len());
        let system = System::new(self.rows.clone(), variables, self.prime, &mut budget);
        context.close("equations", &budget);
        let Some(system) = system else { return Continue(()) };
        if let Some(multipliers) = system.contradiction() {
            return self.refute(&multipliers, context);
        }
        let mut occurs = vec![false; cnf.variables()];
        self.assignment(&vec![0; variables])
            .iter()
            .for_each(|lit| occurs[lit.var().index()] = true);
        let is_ours = |lit: &Lit| occurs[lit.var().index()];
        let touched: Vec<&[Lit]> =
            cnf.clauses().filter(|clause| clause.iter().any(is_ours)).collect();
        for _ in 0..SAMPLES {
            let lits = self.assignment(&system.sample(variables, &mut context.rng));
            let model: Model = lits.iter().copied().collect();
            if touched
                .iter()
                .all(|clause| clause.iter().any(|lit| is_ours(lit) && model.satisfies(*lit)))
            {
                context.stats.modular_solutions += 1;
                context.settle(&lits);
                break;
            }
        }
        Continue(())
    }

    /// The literals that give these `numbers` to the domains of the equations.
    fn assignment(&self, numbers: &[u8]) -> Vec<Lit> {
        let domains = self.domains.clauses.iter().zip(&self.labels.0).zip(numbers);
        let ours = domains.filter(|((_, labels), _)| labels.len() == usize::from(self.prime));
        ours.flat_map(|((clause, labels), number)| {
            clause.iter().zip(labels).map(move |(&lit, label)| lit ^ (label != number))
        })
        .collect()
    }

    fn refute(&self, multipliers: &[u8], context: &mut Context) -> Flow {
        let terms: Vec<(&Congruence, u8)> =
            self.rows.iter().zip(multipliers.iter().copied()).filter(|term| term.1 > 0).collect();
        let domains = |at: usize| terms[at].0.terms.iter().map(|term| term.0);
        let grounds = |at: usize| {
            Grounds::Choices(
                domains(at).map(|domain| self.domains.clauses[domain.index()].to_vec()).collect(),
            )
        };
        let grounds: Vec<Grounds> = (0..terms.len()).map(grounds).collect();
        let order = neighbours_together(terms.len(), domains);
        let congruences: Vec<(Congruence, &Grounds)> = order
            .into_iter()
            .map(|at| (self.over_literals(terms[at].0, terms[at].1), &grounds[at]))
            .collect();
        if !context.prove_residues(&congruences, self.prime) {
            return Continue(());
        }
        context.stats.modular_refutations += 1;
        Break(Conclusion::Refuted)
    }

    /// `factor` times `row`, with each domain spelled out as the sum of its literals times their labels.
    fn over_literals(&self, row: &Congruence, factor: u8) -> Congruence {
        let weights = row.terms.iter().flat_map(|&(domain, weight)| {
            let values =
                self.domains.clauses[domain.index()].iter().zip(&self.labels.0[domain.index()]);
            values.map(move |(&lit, label)| (lit, weight * factor * label % self.prime))
        });
        Congruence::new(weights, row.residue * factor, self.prime)
    }
}
