//! Proves words equal by computer algebra, from the recovered circuit alone.
//!
//! Clause learning takes exponential time on `x * (y + z) == x * y + x * z`, since the two sides share no
//! inner function. As polynomials they are plainly the same. So `rebuilt` copies the circuit as a graph in which
//! `adders` and `carries` make every adder explicit, `words` proposes equal words, and `rewrite` shows their
//! difference to be zero.
//!
//! Hashes and simulation only propose. A result counts once `link` has proved the graph equal to the
//! formula's gates, with or without a proof file, and rewriting is exact.

mod adders;
mod builder;
mod carries;
mod certify;
mod evidence;
mod graph;
mod link;
mod polynomial;
mod rebuilt;
mod residue;
mod rewrite;
mod selects;
mod table;
mod words;

use rustc_hash::FxHashSet;

use graph::{Gate, Graph, TRUE};
pub(crate) use link::Hidden;
use link::Linker;
use rebuilt::Rebuilt;
use rewrite::{Equation, Rewriter, Rewritten};
use words::{Pair, Word};

pub(crate) use evidence::looks_arithmetic;

use crate::budget::Budget;
use crate::circuit::{Fact, Judge, Netlist, evaluate_all};
use crate::formula::{Classes, Lit, Model, Var};
use crate::proof::{Allowance, Calculus, Proof};
use crate::stats::CircuitStats;

/// Joining sums with carries can make two carries one, and so show further sums.
const MAX_ROUNDS: usize = 6;
/// The terms that a word of `n` bits may take: so many, and so many times `n^2`.
const LEAST_TERMS: usize = 5000;
const TERMS_A_SQUARED_BIT: usize = 20;
/// The ticks that a word may take, for each term that it may.
const TICKS_A_TERM: u64 = 4000;
/// It gets no more than this for each full adder of the circuit, besides a tenth of the ticks for finding words.
const TICKS_AN_ADDER: u64 = 30_000;
/// Nor more than this times `n^3`, since search makes short work of a narrow word.
const TICKS_A_CUBED_BIT: u64 = 8000;

/// Each word that fails leaves the later ones fewer terms, and so many end the run.
const MAX_FAILURES: usize = 4;

/// What algebra has found.
#[derive(Default)]
pub(crate) struct Findings {
    /// The proof has their clauses.
    pub(crate) facts: Vec<Fact>,
    pub(crate) hidden: Hidden,
    /// Whether unit propagation implies the empty clause in the proof.
    pub(crate) is_refuted: bool,
    /// Values of the formula's variables that satisfy all gates and constraints.
    pub(crate) model: Option<Vec<Lit>>,
    /// Whether words were equal, but their proof too long for the format.
    pub(crate) is_overlong: bool,
    /// Lines that say what was found.
    pub(crate) details: Vec<String>,
}

/// One run of algebra.
pub(crate) struct Algebra<'a> {
    pub(crate) netlist: &'a Netlist,
    pub(crate) proof: &'a mut Proof,
    pub(crate) budget: &'a mut Budget,
    pub(crate) stats: &'a mut CircuitStats,
    /// For steps that the format lacks.
    pub(crate) allowance: Allowance,
    pub(crate) findings: Findings,
}

/// Words that are equal in the graph.
struct Proved {
    word: Vec<Pair>,
    equations: Vec<Equation>,
}

/// How far rewriting has got with the words of a graph.
struct Work<'a> {
    graph: &'a Graph,
    /// The bits of the proved words.
    merged: Classes,
    proved: Vec<Proved>,
    failures: usize,
    /// The most that a word may take.
    ticks: u64,
}

impl Algebra<'_> {
    /// Looks for equal words at and below the `suspects`. Finding them may take `ticks`; each word that is
    /// found earns its own.
    pub(crate) fn run(mut self, suspects: &[Var], seed: u64, ticks: u64) -> Findings {
        let netlist = self.netlist;
        let found =
            self.budget.with_part(ticks, |budget| find_words(netlist, suspects, seed, budget));
        let Some((rebuilt, words)) = found else {
            self.findings.details.push("algebra: out of budget while looking for words".into());
            return self.findings;
        };
        let is_full = |node: &Var| matches!(rebuilt.graph.gate(*node), Gate::Parity(_));
        let adders = rebuilt.graph.gates().filter(is_full).count();
        self.stats.algebra_adders += adders as u64;
        self.findings
            .details
            .push(format!("algebra: {adders} full adders, {} pairs of words", words.len()));
        if !words.is_empty() {
            selects::rare_patterns(&rebuilt.graph)
                .iter()
                .for_each(|inputs| self.try_pattern(inputs));
        }
        let proved =
            self.rewrite_all(&rebuilt.graph, &words, ticks / 10 + TICKS_AN_ADDER * adders as u64);
        if !proved.is_empty() && !self.is_over() {
            self.deliver(&rebuilt, &proved);
        }
        self.findings
    }

    fn is_over(&self) -> bool {
        self.findings.model.is_some() || self.budget.is_halted()
    }

    /// Notes a model, if these values of some inputs give one.
    fn try_pattern(&mut self, inputs: &[Lit]) {
        if self.is_over() {
            return;
        }
        self.budget.spend(4 * self.netlist.len() as u64);
        let values = evaluate_all(self.netlist, inputs);
        let model: Model = values.iter().copied().collect();
        let holds =
            |clause: &[Lit]| clause.iter().any(|&lit| model.satisfies(self.netlist.outer(lit)));
        self.findings.model = self.netlist.constraints().clauses().all(holds).then_some(values);
    }

    /// The words whose difference is zero, as far as the proof can take them. Those that the circuit compares
    /// come first. Only if they fail are the others tried, after which they have a second chance.
    fn rewrite_all(&mut self, graph: &Graph, words: &[Word], ticks: u64) -> Vec<Proved> {
        let mut work = Work {
            graph,
            merged: Classes::new(graph.len()),
            proved: Vec::new(),
            failures: 0,
            ticks,
        };
        let mut compared: Vec<&Word> = words.iter().filter(|word| word.is_compared).collect();
        let has_compared = !compared.is_empty();
        compared.retain(|word| !self.settle(word, &mut work));
        if has_compared && compared.is_empty() {
            return work.proved;
        }
        let known = work.proved.len();
        words
            .iter()
            .filter(|word| !word.is_compared)
            .for_each(|word| _ = self.settle(word, &mut work));
        if work.proved.len() > known {
            compared.iter().for_each(|word| _ = self.settle(word, &mut work));
        }
        work.proved
    }

    /// Says whether the difference of `word` is zero. The second try leaves selects alone, and drops low bits
    /// that may be there by chance.
    fn settle(&mut self, word: &Word, work: &mut Work<'_>) -> bool {
        if self.is_over() || work.failures >= MAX_FAILURES {
            return false;
        }
        let mut pairs: Vec<Pair> =
            word.pairs.iter().map(|pair| pair.map(|lit| work.merged.peek(lit))).collect();
        let (mut end, mut peak) = self.rewrite(&pairs, &FxHashSet::default(), work);
        if matches!(end, Rewritten::TooLarge | Rewritten::OutOfBudget) {
            let (selects, compared) = (selects::selects(work.graph), &pairs[word.first_compared..]);
            if (word.first_compared > 0 || !selects.is_empty())
                && let (zero @ Rewritten::Zero(_), terms) = self.rewrite(compared, &selects, work)
            {
                (end, peak, pairs) = (zero, terms, compared.to_vec());
            }
        }
        let (bits, is_zero) = (pairs.len(), matches!(end, Rewritten::Zero(_)));
        let verdict = match end {
            Rewritten::Zero(equations) if self.fits_proof(&pairs, &equations, work.graph.len()) => {
                for pair in &pairs {
                    let [first, second] = pair.map(|lit| work.merged.peek(lit));
                    work.merged.link(first, second);
                }
                work.proved.push(Proved { word: pairs, equations });
                "are equal"
            }
            Rewritten::Zero(_) => "are equal, but that is too long in this proof format",
            Rewritten::Different(inputs) => {
                self.try_pattern(&inputs);
                "differ"
            }
            Rewritten::TooLarge => "were given up, since the polynomial kept growing",
            Rewritten::OutOfBudget => "were given up, out of budget",
        };
        work.failures += usize::from(!is_zero);
        self.findings
            .details
            .push(format!("algebra: two words of {bits} bits {verdict}; at most {peak} terms"));
        is_zero
    }

    /// Rewrites one difference, and gives the most terms that it had.
    fn rewrite(
        &mut self,
        pairs: &[Pair],
        free: &FxHashSet<Var>,
        work: &Work<'_>,
    ) -> (Rewritten, usize) {
        let max_terms =
            (LEAST_TERMS + TERMS_A_SQUARED_BIT * pairs.len().pow(2)) / (1 + work.failures);
        let most = work.ticks.min(TICKS_A_CUBED_BIT.saturating_mul((pairs.len() as u64).pow(3)));
        let ticks = (TICKS_A_TERM * max_terms as u64).min(most / (1 + work.failures as u64));
        let (end, peak) = self.budget.with_part(ticks, |budget| {
            let mut rewriter =
                Rewriter::new(work.graph, &work.merged, free, self.proof.is_active(), budget);
            (rewriter.run(pairs, max_terms), rewriter.peak)
        });
        self.stats.algebra_terms = self.stats.algebra_terms.max(peak as u64);
        (end, peak)
    }

    /// Takes the lines for a word's proof, if they are to be had.
    fn fits_proof(&mut self, word: &[Pair], equations: &[Equation], nodes: usize) -> bool {
        let names: Vec<Var> = Var::first(nodes).collect();
        let argument =
            |calculus: &mut Calculus<'_>| _ = certify::certify(word, equations, &names, calculus);
        let lines = Calculus::rehearse(self.proof, self.budget, self.allowance.lines, argument);
        self.allowance.lines -= lines.unwrap_or(0);
        self.findings.is_overlong |= lines.is_err();
        lines.is_ok()
    }

    /// Proves the graph equal to the circuit and the words equal, and hands over what follows.
    fn deliver(&mut self, rebuilt: &Rebuilt, proved: &[Proved]) {
        let names = link::define(&rebuilt.graph, self.netlist, self.proof);
        // The words come first, while no gate of the graph is fixed.
        let mut knows_root = self.allowance.knows_root;
        for Proved { word, equations } in
            proved.iter().filter(|_| self.proof.is_active()).collect::<Vec<_>>()
        {
            if !certify::certify(
                word,
                equations,
                &names,
                &mut Calculus::new(self.proof, self.budget, knows_root),
            ) {
                return;
            }
            knows_root &= word.as_flattened().iter().all(|lit| lit.var() != TRUE.var());
        }
        let joined = link::join(&rebuilt.graph, &names, self.netlist);
        let judge = Judge::new(&joined, self.proof, self.budget);
        let mut linker = Linker { judge, rebuilt, netlist: self.netlist };
        let failures = linker.prove_images();
        if failures > 0 {
            self.findings
                .details
                .push(format!("algebra: {failures} gates could not be tied to their adders"));
        }
        let pairs: Vec<Pair> = proved.iter().flat_map(|it| it.word.iter().copied()).collect();
        self.findings.hidden = linker.hidden(&pairs, &names);
        linker.merge_above(&pairs);
        let (cases, facts) = (linker.contradiction(), linker.facts());
        linker.judge.finish();
        self.stats.algebra_words += proved.len() as u64;
        facts.iter().for_each(|fact| fact.for_each_clause(|clause| self.proof.add(clause)));
        self.findings.facts = facts;
        self.findings.is_refuted =
            cases.is_some_and(|cases| self.proof.refute_by_cases(&cases, self.budget));
    }
}

/// The graph with its adders, and its words.
fn find_words(
    netlist: &Netlist,
    suspects: &[Var],
    seed: u64,
    budget: &mut Budget,
) -> Option<(Rebuilt, Vec<Word>)> {
    let mut rebuilt = Rebuilt::new(netlist, suspects, seed, budget)?;
    join_adders(&mut rebuilt, budget);
    let aliases = carries::ripple_increments(&mut rebuilt.graph);
    if !aliases.is_empty() {
        rebuilt.replace(aliases, budget);
        join_adders(&mut rebuilt, budget);
    }
    let aliases = selects::restore_top_bits(&mut rebuilt.graph);
    if !aliases.is_empty() {
        rebuilt.replace(aliases, budget);
    }
    let free = selects::set_free(&mut rebuilt.graph, budget);
    log::trace!("{} selects are free", free.len());
    let (aliases, operands) = carries::ripple(&mut rebuilt.graph, &free, budget);
    log::trace!("{} carries ripple", aliases.len());
    if !aliases.is_empty() {
        rebuilt.operands = operands;
        rebuilt.replace(aliases, budget);
        join_adders(&mut rebuilt, budget);
        selects::set_free(&mut rebuilt.graph, budget);
    }
    if budget.exhausted() {
        return None;
    }
    let mut words = words::find(&mut rebuilt.graph, budget);
    let (aliases, first_bit) = (words::unfuse(&mut rebuilt.graph, &words), rebuilt.roots.len());
    rebuilt.roots.extend(words.iter().flat_map(|word| word.pairs.as_flattened()));
    rebuilt.replace(aliases, budget);
    words
        .iter_mut()
        .flat_map(|word| word.pairs.as_flattened_mut())
        .zip(&rebuilt.roots[first_bit..])
        .for_each(|(bit, &copy)| *bit = copy);
    Some((rebuilt, words))
}

fn join_adders(rebuilt: &mut Rebuilt, budget: &mut Budget) {
    for _ in 0..MAX_ROUNDS {
        budget.spend(2 * rebuilt.graph.len() as u64);
        let aliases = adders::find_sums(&mut rebuilt.graph);
        if aliases.is_empty() || budget.exhausted() {
            break;
        }
        rebuilt.replace(aliases, budget);
    }
}
