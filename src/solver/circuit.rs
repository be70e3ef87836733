//! Gives turns to `circuit`: one before simplification has destroyed the gates, and more after growing
//! amounts of search.
//!
//! If the inputs are few, the first turn keeps the circuit. What simulating every pattern will cost is
//! known, so search gets a part of that to find a quicker way, and then simulation ends the run.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use super::Solver;
use super::answer::{Flow, Found};
use super::share::due_afresh;
use super::turn::Turn;
use crate::algebra::{Algebra, Findings, Hidden, looks_arithmetic};
use crate::budget::Deadline;
use crate::circuit::{self, Exhaustion, Fact, Merges, Netlist, Simulated, Swept, evaluate_all};
use crate::formula::{Lit, Model, Var};
use crate::kernel::{Kernel, Snapshot};
use crate::options::CircuitOptions;
use crate::proof::Allowance;
use crate::scope::Scope;
use crate::stats::{CircuitStats, Report};

/// What the call must allow for a pattern to be its answer.
pub(super) const EXHAUSTING: Scope = Scope::COPY.union(Scope::GUESS).union(Scope::OTHER_ENGINES);

/// Search has paid for recovering the circuit after this many ticks a clause.
const PAID_AFTER_TICKS_A_CLAUSE: u64 = 5000;
/// The ticks that recovery and sweeping each get without having earned them, at least and a literal.
const LEAST_TICKS: u64 = 2_000_000;
const TICKS_A_LITERAL: u64 = 4;
/// Recovery may take this many times as much, since half a circuit is worth little.
const RECOVERY_FACTOR: u64 = 5;
/// Algebra may take this many times as much to find words.
const ALGEBRA_FACTOR: u64 = 5;
/// On a circuit with few sums, algebra waits until search has had this many times what sweeping gets unearned.
const UNLIKELY_ALGEBRA_WAIT: u64 = 1000;
/// A circuit is sparse with more inputs than this for each gate.
const INPUTS_A_GATE: usize = 20;
/// The ticks of setting up a sweep, for each literal of the constraints.
const COPY_TICKS: u64 = 10;
/// No circuit is kept for work that would begin after this many ticks, which are hours.
const HORIZON: u64 = 1 << 40;
/// A refutation by cases counts as this many ticks a pattern at least, so that it makes the proof grow
/// no faster than search does.
const TICKS_A_CASE: u64 = 200;

/// What lasts from one turn to the next.
#[derive(Default)]
pub(super) struct Circuit {
    due_at: u64,
    kept: Option<Kept>,
}

impl Circuit {
    pub(super) fn drop_snapshot(&mut self) {
        self.kept = None;
    }

    /// For a copy of the solver.
    pub(super) fn fork(&self) -> Circuit {
        Circuit { due_at: self.due_at, kept: None }
    }
}

/// The circuit of the first turn.
struct Kept {
    due_at: u64,
    netlist: Snapshot<Netlist>,
    exhaustion: Exhaustion,
    /// Present if the proof holds a copy of the circuit.
    cases: Option<Cases>,
}

/// A refutation with a lemma for each pattern.
struct Cases {
    /// The proof's names of the inputs.
    inputs: Vec<Var>,
    due_at: u64,
}

pub(super) fn sweep_deadline(solver: &Solver) -> Deadline {
    let is_on = solver.options.circuit.circuit && solver.options.simplify.simplify;
    if is_on { Deadline::at_ticks(solver.circuit.due_at) } else { Deadline::NEVER }
}

pub(super) fn exhaust_deadline(solver: &Solver) -> Deadline {
    solver.circuit.kept.as_ref().map_or(Deadline::NEVER, |kept| Deadline::at_ticks(kept.due_at))
}

/// Recovers the circuit, sweeps it, and hands the merges to the kernel.
pub(super) fn sweep(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let Solver { kernel, search, options, reporter, circuit, .. } = solver;
    let (is_first, searched) = (circuit.due_at == 0, search.spent());
    let wait = options.circuit.circuit_delay;
    let wait = wait.max(wait.min(PAID_AFTER_TICKS_A_CLAUSE) * kernel.irredundant_clauses() as u64);
    circuit.due_at = due_afresh(searched, wait);
    if !kernel.grants_copy() {
        return Continue(());
    }
    let earned = LEAST_TICKS + searched / 1000 * options.circuit.circuit_effort;

    let (mut ticks, before) = (earned, kernel.stats.circuit.clone());
    let recovered = kernel.profiled("gates", |kernel| {
        let cnf = kernel.copy_clauses();
        ticks += TICKS_A_LITERAL * cnf.literals().len() as u64;
        let mut assumptions = search.assumptions().to_vec();
        assumptions.retain(|lit| kernel.trail.is_free(lit.var()));
        kernel.budget.with_part(RECOVERY_FACTOR * ticks, |budget| {
            Netlist::recover(&cnf, &assumptions, budget)
        })
    });
    let variables = kernel.variables.len();
    let Some(netlist) = recovered else { return Continue(()) };
    kernel.stats.circuit.circuit_gates += netlist.gates().len() as u64;
    // Sweeping copies all constraints. Around a few gates, search has to have paid for that.
    let is_sparse = INPUTS_A_GATE * netlist.gates().len() < netlist.inputs().len();
    let merges = if is_sparse && earned < COPY_TICKS * netlist.constraints().literals().len() as u64
    {
        kernel.stats.circuit.circuit_postponed += 1;
        reporter.tell(Report::Detail("circuit: too few gates to sweep yet"));
        Merges::new(&netlist)
    } else {
        let Swept { merges, solution, suspects } = kernel.metered("circuit", ticks, |kernel| {
            let Kernel { proof, budget, stats, .. } = kernel;
            let seed = options.search.seed ^ searched;
            let swept = circuit::sweep(
                &netlist,
                &options.circuit,
                seed,
                (proof, budget, &mut stats.circuit),
            );
            swept.merges.facts(&netlist).for_each(|fact| insert(kernel, fact));
            kernel.propagate_root();
            swept
        });
        reporter.tell(Report::Detail(&summary(&netlist, &before, &kernel.stats.circuit)));
        if let Some(inputs) = solution {
            return use_model(solver, &evaluate_all(&netlist, &inputs));
        }
        if options.circuit.algebra
            && !suspects.is_empty()
            && kernel.scope.contains(Scope::DEFINITIONS)
            && !kernel.must_stop()
            && (searched > UNLIKELY_ALGEBRA_WAIT * (ticks - earned + LEAST_TICKS)
                || looks_arithmetic(&netlist, &suspects))
        {
            // What sweeping has merged earns nothing, since simplification is about to remove it.
            let (gates, merged) = (
                netlist.gates().len() as u64,
                kernel.stats.circuit.circuit_merges - before.circuit_merges,
            );
            let allowance =
                ALGEBRA_FACTOR * (earned + (ticks - earned) / gates * gates.saturating_sub(merged));
            let turn = Turn { kernel, search, options, reporter, ledger: None };
            if let Some(values) = prove_words(turn, &netlist, &suspects, allowance) {
                return use_model(solver, &values);
            }
        }
        merges
    };
    // The circuit's patterns say nothing of variables that algebra has added.
    if is_first
        && kernel.variables.len() == variables
        && options.circuit.circuit_exhaust
        && kernel.scope.contains(EXHAUSTING)
        && !kernel.must_stop()
    {
        circuit.kept = keep(kernel, netlist, &merges, &options.circuit, searched);
    }
    Continue(())
}

/// Prepares to try every pattern, if the inputs are few enough.
fn keep(
    kernel: &mut Kernel,
    netlist: Netlist,
    merges: &Merges,
    options: &CircuitOptions,
    searched: u64,
) -> Option<Kept> {
    let exhaustion = Exhaustion::of_constraints(&netlist, merges, options.circuit_halves, HORIZON)?;
    kernel.stats.circuit.circuit_halves += exhaustion.halves() as u64;
    let cases = plan_cases(kernel, &netlist, &exhaustion, options.circuit_patience);
    if cases.is_some() {
        // A witness would have to respect this copy, but symmetries are broken before the first sweep.
        exhaustion.for_each_clause(&netlist, merges, |clause| kernel.proof.add(clause));
    }
    Some(Kept {
        due_at: searched + exhaustion.cost() * options.circuit_patience / 100,
        netlist: Snapshot::with(kernel, netlist),
        exhaustion,
        cases,
    })
}

fn insert(kernel: &mut Kernel, fact: Fact) {
    fact.for_each_clause(|clause| kernel.insert_at_root(clause));
}

/// Gives algebra a turn on the `suspects`, with `ticks` to find words in. Gives values of the formula's variables
/// if that shows a model.
fn prove_words(
    turn: Turn<'_>,
    netlist: &Netlist,
    suspects: &[Var],
    ticks: u64,
) -> Option<Vec<Lit>> {
    let Turn { kernel, search, options, reporter, .. } = turn;
    // An outside checker gets assumptions as units, and keeps those of earlier calls.
    let is_open = |input: Var| kernel.trail.is_free(netlist.outer(input.positive()).var());
    let knows_root =
        kernel.scope.contains(Scope::COPY) && search.spent() == 0 && netlist.inputs().all(is_open);
    let allowance = Allowance { lines: options.structure.translation_limit, knows_root };
    let findings = kernel.profiled("algebra", |Kernel { proof, budget, stats, .. }| {
        let stats = &mut stats.circuit;
        let algebra =
            Algebra { netlist, proof, budget, stats, allowance, findings: Findings::default() };
        algebra.run(suspects, options.search.seed ^ search.spent(), ticks)
    });
    findings.details.iter().for_each(|line| reporter.tell(Report::Detail(line)));
    if findings.is_overlong {
        kernel.stats.structure.overlong_steps += 1;
        reporter.tell(Report::Notice("algebra has proved two words equal, but that is too long in this proof format; --veripb would take it"));
    }
    if findings.model.is_some() {
        return findings.model;
    }
    if findings.is_refuted {
        kernel.refute();
    }
    findings.facts.into_iter().for_each(|fact| insert(kernel, fact));
    if kernel.propagate_root() {
        reveal(kernel, &findings.hidden);
    }
    None
}

/// Gives the formula a variable for each hidden one, and their clauses.
fn reveal(kernel: &mut Kernel, Hidden { vars, clauses }: &Hidden) {
    let mut own = FxHashMap::default();
    for &name in vars {
        let var = kernel.introduce_variable();
        kernel.proof.add_redundant(&[var.positive(), name.negative()]);
        kernel.proof.add_redundant(&[var.negative(), name.positive()]);
        own.insert(name, var);
    }
    for clause in clauses.clauses() {
        let rename = |lit: &Lit| own.get(&lit.var()).map_or(*lit, |var| var.lit(lit.is_positive()));
        let lits: Vec<Lit> = clause.iter().map(rename).collect();
        if !kernel.is_refuted() {
            kernel.proof.add(&lits);
            kernel.insert_at_root(&lits);
        }
    }
    kernel.propagate_root();
}

fn summary(netlist: &Netlist, before: &CircuitStats, after: &CircuitStats) -> String {
    format!(
        "circuit: {} inputs, {} gates, {} constraints; {} candidates, {} merged, {} refuted, {} given up",
        netlist.inputs().len(),
        netlist.gates().len(),
        netlist.constraints().len(),
        after.circuit_candidates - before.circuit_candidates,
        after.circuit_merges - before.circuit_merges,
        after.circuit_refuted - before.circuit_refuted,
        after.circuit_undecided - before.circuit_undecided,
    )
}

/// Answers with `lits`, which satisfy the kernel's clauses, or has search find them if it must answer.
fn use_model(Solver { kernel, search, .. }: &mut Solver, lits: &[Lit]) -> Flow {
    kernel.stats.circuit.circuit_models += 1;
    if kernel.scope.contains(EXHAUSTING) {
        let model: Model = lits.iter().copied().collect();
        return Break(Found::Model(kernel.extend_model(|var| model.value(var))));
    }
    if kernel.scope.contains(Scope::GUESS) {
        search.set_phases(kernel, lits);
    }
    Continue(())
}

/// When to refute by cases, if there is a proof. The wait stands for the checker's work, which is our
/// own where the proof needs hints.
fn plan_cases(
    kernel: &Kernel,
    netlist: &Netlist,
    exhaustion: &Exhaustion,
    patience: u64,
) -> Option<Cases> {
    let gates = exhaustion.gates() as u64;
    let ticks = if kernel.proof.takes_cones() { 8 * gates } else { gates / 16 }.max(TICKS_A_CASE);
    let cost = ticks.saturating_mul(1 << exhaustion.leaves().len());
    let name = |leaf: &Var| kernel.proof.name_of(netlist.outer(leaf.positive()).var());
    (kernel.proof.is_active() && cost <= HORIZON).then(|| Cases {
        inputs: exhaustion.leaves().iter().map(name).collect(),
        due_at: cost * patience / 100,
    })
}

/// Simulates every pattern of the kept circuit, or writes the refutation that it has shown to exist.
pub(super) fn exhaust(solver: &mut Solver) -> Flow {
    solver.go_to_root()?;
    let Solver { kernel, search, reporter, circuit, .. } = solver;
    let Some(mut kept) = circuit.kept.take() else { return Continue(()) };
    match kernel.profiled("patterns", |kernel| kept.exhaustion.run(&mut kernel.budget)) {
        Simulated::Interrupted => {}
        Simulated::Satisfied(inputs) => {
            kernel.stats.circuit.circuit_exhausted += 1;
            let values: Model = evaluate_all(&kept.netlist.clauses, &inputs).into_iter().collect();
            return Break(Found::Model(kept.netlist.model(|var| values.value(var))));
        }
        Simulated::Unsatisfiable => match &kept.cases {
            Some(cases) if search.spent() < cases.due_at => kept.due_at = cases.due_at,
            None if kernel.proof.is_active() => {
                reporter.tell(Report::Detail(
                    "circuit: no pattern is a model, but they are too many for a proof",
                ));
                return Continue(());
            }
            cases => {
                let inputs = cases.as_ref().map_or(&[][..], |cases| &cases.inputs);
                if kernel.profiled("cases", |k| k.proof.refute_by_cases(inputs, &mut k.budget)) {
                    kernel.stats.circuit.circuit_exhausted += 1;
                    kernel.refute();
                }
            }
        },
    }
    circuit.kept = Some(kept);
    solver.check_end()
}
