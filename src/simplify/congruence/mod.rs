//! Congruence closure (Biere, Fazekas, Fleury and Froleyks, "Clausal Congruence Closure"): gates
//! that compute the same function of equivalent inputs have equivalent outputs. It collapses the
//! identical parts of two circuits, which clause learning alone finds very hard.
//!
//! A gate keeps the inputs that it was found with. Its normal form is worked out from their
//! representatives whenever one changes, so the gate's own clauses justify every step.

mod extract;
mod function;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::classes::{Equivalences, implications};
use super::pass::{Context, Pass};
use crate::budget::Backoff;
use crate::formula::{Lit, Var, VarMap};
use crate::kernel::Kernel;
use extract::{Gates, Kind};
use function::Function;

const END: u32 = u32::MAX;
/// About what finding the gates and looking at each one costs.
const TICKS_A_CLAUSE: u64 = 6;

struct Closure<'a> {
    kernel: &'a mut Kernel,
    gates: Gates,
    classes: Equivalences,
    /// For each representative, the first of the uses of its class as an input.
    first_use: VarMap<u32>,
    /// Each use: the gate, and the next use of the same class.
    uses: Vec<(u32, u32)>,
    /// A gate that had the normal form with this hash when it was last looked at.
    table: FxHashMap<u64, u32>,
    /// Gates to look at again, and for each gate whether it is still to be looked at.
    queue: VecDeque<u32>,
    is_pending: Vec<bool>,
    /// The uses of the root literals before this position have been queued.
    seen_units: usize,
    own: Function,
    other: Function,
}

#[derive(Default)]
pub(super) struct CongruenceClosure {
    backoff: Backoff,
}

impl Pass for CongruenceClosure {
    fn name(&self) -> &'static str {
        "congruence"
    }

    fn allowance(&mut self, kernel: &mut Kernel, context: &Context<'_>) -> Option<u64> {
        // The circuit has merged the plain twins, so another look waits until it is paid for.
        let waits = context.follows_circuit
            && TICKS_A_CLAUSE * kernel.irredundant_clauses() as u64 > context.share(100);
        (context.options.congruence && !waits && self.backoff.is_turn())
            .then(|| context.share(100) + 100 * kernel.irredundant_clauses() as u64)
    }

    fn run(&mut self, kernel: &mut Kernel, context: &mut Context<'_>) {
        let before = kernel.stats.simplify.congruent;
        close_gates(kernel);
        let merged = kernel.stats.simplify.congruent - before;
        self.backoff.note(1000 * merged > kernel.variables.active() as u64);
        context.has_equivalences = merged > 0;
    }

    fn renumber(&mut self, _: &[Var]) {}
}

/// Adds the equivalences and units that follow from the gates, until the budget ends.
fn close_gates(kernel: &mut Kernel) {
    let gates = extract::extract(kernel);
    if gates.len() == 0 || kernel.must_stop() {
        return;
    }
    let variables = kernel.variables.len();
    let mut closure = Closure {
        classes: Equivalences::new(variables),
        first_use: VarMap::new(variables, END),
        uses: Vec::with_capacity(gates.input_count()),
        table: FxHashMap::with_capacity_and_hasher(gates.len(), Default::default()),
        queue: VecDeque::new(),
        is_pending: vec![true; gates.len()],
        seen_units: kernel.trail.lits().len(),
        own: Function::default(),
        other: Function::default(),
        gates,
        kernel,
    };
    closure.run();
}

impl Closure<'_> {
    fn run(&mut self) {
        for gate in 0..self.gates.len() as u32 {
            for input in self.gates.inputs(gate) {
                let next =
                    std::mem::replace(&mut self.first_use[input.var()], self.uses.len() as u32);
                self.uses.push((gate, next));
            }
        }
        let mut unvisited = 0..self.gates.len() as u32;
        while self.kernel.has_budget()
            && let Some(gate) = unvisited.next().or_else(|| self.queue.pop_front())
        {
            self.is_pending[gate as usize] = false;
            self.visit(gate);
            while let Some(&unit) = self.kernel.trail.lits().get(self.seen_units) {
                self.seen_units += 1;
                self.requeue(unit.var());
            }
        }
    }

    /// Queues the gates that use the class of `var`. Returns the last of those uses.
    fn requeue(&mut self, var: Var) -> Option<usize> {
        let (mut next, mut last) = (self.first_use[var], None);
        while let Some(&(gate, following)) = self.uses.get(next as usize) {
            if !std::mem::replace(&mut self.is_pending[gate as usize], true) {
                self.queue.push_back(gate);
            }
            self.kernel.budget.spend(1);
            (last, next) = (Some(next as usize), following);
        }
        last
    }

    fn visit(&mut self, gate: u32) {
        self.kernel.budget.spend(2 + self.gates.inputs(gate).len() as u64);
        let output = self.own.normalize(&self.gates, gate, &mut self.classes, &self.kernel.trail);
        match *self.own.inputs() {
            [] => self.assert(&[gate], !output),
            [input] => self.equate(&[gate], output, input),
            _ => {
                let earlier =
                    self.table.insert(self.own.hash(), gate).filter(|&earlier| earlier != gate);
                let Some(earlier) = earlier else { return };
                let earlier_output = self.other.normalize(
                    &self.gates,
                    earlier,
                    &mut self.classes,
                    &self.kernel.trail,
                );
                if self.own == self.other {
                    self.equate(&[gate, earlier], output, earlier_output);
                }
            }
        }
    }

    /// Derives `unit`, which `gates` imply.
    fn assert(&mut self, gates: &[u32], unit: Lit) {
        if !self.kernel.trail.is_true(unit) && !self.kernel.is_refuted() {
            self.prove(gates, &[unit]);
            self.kernel.insert_unit(unit);
            self.kernel.propagate_root();
            self.kernel.stats.simplify.congruence_units += 1;
        }
    }

    /// Makes two representatives equivalent, which `gates` imply them to be.
    fn equate(&mut self, gates: &[u32], first: Lit, second: Lit) {
        let trail = &self.kernel.trail;
        let fixed = [(first, second), (second, first)]
            .into_iter()
            .find(|(lit, _)| !trail.is_free(lit.var()));
        if let Some((known, other)) = fixed {
            self.assert(gates, other ^ trail.is_false(known));
        } else if first == !second {
            self.assert(gates, first);
            self.assert(gates, second);
        } else if first != second {
            implications(first, second).iter().for_each(|clause| self.prove(gates, clause));
            self.classes.merge(self.kernel, first, second);
            let (kept, joined) = (first.min(second).var(), first.max(second).var());
            if let Some(last) = self.requeue(joined) {
                self.uses[last].1 = self.first_use[kept];
                self.first_use[kept] = std::mem::replace(&mut self.first_use[joined], END);
            }
            self.kernel.stats.simplify.congruent += 1;
        }
    }

    /// Adds to the proof a clause that `gates` imply. Between AND gates unit propagation shows it.
    /// Other gates have few inputs and propagate once all are assigned, so a case split does.
    fn prove(&mut self, gates: &[u32], clause: &[Lit]) {
        if !self.kernel.proof.is_active() {
            return;
        }
        let mut cases: Vec<Var> = Vec::new();
        for &gate in gates.iter().filter(|&&gate| self.gates.kind(gate) != Kind::And) {
            for &input in self.gates.inputs(gate) {
                let var = self.classes.find(input).var();
                let is_new = !cases.contains(&var) && clause.iter().all(|lit| lit.var() != var);
                cases.extend((is_new && self.kernel.trail.is_free(var)).then_some(var));
            }
        }
        let cone = self.cone(gates);
        self.kernel.proof.add_by_cases(clause, &cases, &cone);
    }

    /// The variables of `gates` and their representatives, if the proof has a use for them.
    fn cone(&mut self, gates: &[u32]) -> Vec<Var> {
        let mut cone = Vec::new();
        for &gate in gates.iter().filter(|_| self.kernel.proof.takes_cones()) {
            for &lit in self.gates.inputs(gate).iter().chain(&[self.gates.output(gate)]) {
                cone.extend([lit.var(), self.classes.find(lit).var()]);
            }
        }
        cone
    }
}
