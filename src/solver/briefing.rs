//! One set of variables for all workers. Only the leader removes or adds any. After each round of simplification it
//! sends the formula in a *briefing*, and the helpers go on from that with what they have learned (Schreiber,
//! Rigi-Luperti and Biere, "Streamlining Distributed SAT Solver Design"). Meanwhile they search the one that they have.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use super::answer::{Flow, Found};
use super::call::Call;
use super::{Solver, simplification};
use crate::formula::{Cnf, Linear, Lit};
use crate::kernel::Kernel;
use crate::parallel::{Briefing, Ledger};

/// The leader's question, whose variables must have shared names and whose root must be propagated.
pub(super) fn write(solver: &mut Solver, edition: usize, workers: usize) -> Briefing {
    let Solver { kernel, search, engines, simplifier, options, .. } = solver;
    // Walks and trees last from turn to turn, and simplification gains little on their formulas.
    let is_last = engines.has_random_formula();
    let cubes = Arc::new(engines.split(kernel, options, workers));
    let formula = kernel.profiled("briefing", shared_formula);
    let shared = |lit: Lit| kernel.shared(lit).expect("every variable is shared");
    let active = kernel.variables.iter_active().map(|var| var.positive());
    let renamed = |bound: &Linear| {
        Linear::at_least(bound.degree(), bound.weights().map(|(weight, lit)| (weight, shared(lit))))
    };
    Briefing {
        edition,
        // Until then a copy is large, and soon outdated.
        last_helper: if simplifier.awaits_elimination(kernel) && !is_last { 1 } else { workers },
        is_last,
        variables: active
            .chain(kernel.trail.root().iter().copied())
            .map(|lit| shared(lit).var())
            .collect(),
        formula,
        bounds: search.bounds().0.iter().map(renamed).collect(),
        assumptions: search.assumptions().iter().copied().map(shared).collect(),
        cubes,
    }
}

fn shared_formula(kernel: &mut Kernel) -> Cnf {
    let mut formula = kernel.copy_clauses();
    kernel.trail.root().chunks(1).for_each(|unit| formula.add_clause(unit));
    formula.rename(|lit| kernel.shared(lit).expect("every variable is shared"));
    kernel.budget.spend(formula.len() as u64);
    formula
}

/// Has a helper go on from `briefing`.
pub(super) fn follow(solver: &mut Solver, briefing: &Arc<Briefing>) -> Flow {
    solver.go_to_root()?;
    solver.lacks_clauses |= !solver.kernel.replace_clauses(&briefing.variables, &briefing.formula);
    // The leader may delete the last briefing's clauses once that is dropped.
    solver.kernel.proof.publish();
    let Some(worker) = &mut solver.worker else { return Continue(()) };
    // Without a proof, nothing rests on the formula.
    let outline = || Briefing {
        edition: briefing.edition,
        variables: briefing.variables.clone(),
        ..Briefing::default()
    };
    let kept =
        if solver.kernel.proof.is_active() { Arc::clone(briefing) } else { Arc::new(outline()) };
    let is_first = worker.briefing.replace(kept).is_none();
    if !briefing.cubes.is_empty() {
        worker.ledger =
            Some(Ledger::new(Arc::clone(&briefing.cubes), worker.index, worker.workers));
    }
    solver.check_end()?;
    if is_first {
        begin(solver, briefing)?;
    }
    solver.go_to_root()?;
    simplification::follow_removals(solver);
    Continue(())
}

/// Begins a helper's only call.
fn begin(solver: &mut Solver, briefing: &Briefing) -> Flow {
    solver.options.engines.lookahead = !briefing.cubes.is_empty();
    briefing.bounds.iter().for_each(|bound| solver.add_bound(bound.clone()));
    let call = Call {
        assumptions: &briefing.assumptions,
        is_last: true,
        is_helping: true,
        may_be_rebriefed: !briefing.is_last,
        ..Call::default()
    };
    solver.begin_call(call).map_or(Break(Found::Nothing), Continue)
}
