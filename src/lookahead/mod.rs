//! Look-ahead: a tree search that tries out many literals at each node before it branches.
//!
//! It refutes random formulas far sooner than clause learning, whose learned clauses are
//! useless there. The method is that of OKsolver, kcnfs and march (Heule and van Maaren,
//! "Look-Ahead Based SAT Solvers"), but all look-aheads of a node run at once, in the bits of
//! a vector register.

mod lanes;
mod probes;
mod sweep;
mod weights;

use lanes::{Lane, Lanes};
use probes::{MAX_CANDIDATES, Measures, Probes};
use weights::Weights;

use crate::dpll::{Log, Node, NodeEnd, Strategy, ticks};
use crate::formula::{Lit, Var};
use crate::options::EngineOptions;

/// What is left of the double look-ahead's trigger after each node.
const TRIGGER_DECAY: f32 = 0.9;

/// Added to each measure, so that a product still ranks by one side where the other is zero.
const LEAST_MEASURE: f32 = 1e-3;

/// The strategy of `--engine=lookahead`.
pub(crate) struct Lookahead {
    probes: Probes,
    inner_probes: Probes,
    weights: Weights,
    /// A probe must measure more than this to earn a double look-ahead.
    trigger: f32,
    double: bool,
    autarky: bool,
    ranked: Vec<Var>,
}

impl Strategy for Lookahead {
    /// The weights at the branching.
    type Memo = Vec<f32>;

    fn visit(&mut self, node: &mut Node, memo: &Vec<f32>, log: &mut Log) -> NodeEnd {
        if !self.weights.restore(memo) {
            self.weigh(node, log);
        }
        self.preselect(node);
        loop {
            if !self.probes.saturate(&node.residual, log) {
                return NodeEnd::Refuted;
            }
            let assigned = node.trail.lits().len();
            self.probes.forced(&node.residual).for_each(|lit| node.trail.assign_if_free(lit));
            if node.trail.lits().len() > assigned
                && let Some(verdict) = node.reduce(None, log.budget)
            {
                return verdict;
            }
            self.weigh(node, log);
            let measures = self.probes.measure(&node.residual, &self.weights);
            if !(self.double && self.look_twice(node, &measures, log)) {
                if self.autarky {
                    self.assign_autarkies(node, log);
                }
                let lane = self.choose(node, &measures);
                return lane
                    .map_or(NodeEnd::Revisit, |lane| NodeEnd::Branch(self.probes.probe(lane)));
            }
        }
    }

    fn remember(&self, _: &Node, memo: &mut Vec<f32>) {
        self.weights.save(memo);
    }

    fn consequences(&self, node: &Node, lit: Lit, out: &mut Vec<Lit>) {
        out.extend(self.probes.implied(self.probes.lane_of(lit), &node.residual));
    }
}

impl Lookahead {
    pub(crate) fn new(variables: usize, options: &EngineOptions) -> Lookahead {
        Lookahead {
            probes: Probes::new(variables),
            inner_probes: Probes::new(variables),
            weights: Weights::new(variables),
            trigger: 0.0,
            double: options.double_lookahead,
            autarky: options.autarky,
            ranked: Vec::new(),
        }
    }

    fn weigh(&mut self, node: &Node, log: &mut Log) {
        log.budget.spend(ticks(2 * node.residual.literal_count()));
        self.weights.refine(&node.residual);
    }

    /// Starts the probes, on the most promising variables if there are too many.
    fn preselect(&mut self, node: &Node) {
        node.residual.free().clone_into(&mut self.ranked);
        if self.ranked.len() > MAX_CANDIDATES {
            // Positive floats order as their bits do.
            let rank = |&var: &Var| !self.weights.promise(var).to_bits();
            self.ranked.select_nth_unstable_by_key(MAX_CANDIDATES, rank);
            self.ranked.truncate(MAX_CANDIDATES);
        }
        self.probes.start(&node.residual, &self.ranked);
    }

    /// The positive lanes of the candidates that are still unassigned.
    fn open_lanes(&self, node: &Node) -> impl Iterator<Item = Lane> {
        let candidates = self.probes.candidates().iter().enumerate();
        candidates
            .filter(|&(_, &var)| node.trail.is_free(var))
            .map(|(pair, _)| Lane::new(pair, true))
    }

    /// Looks ahead again below the more constraining side of the best branching, and says
    /// whether that refuted it. A miss raises the trigger and each node lowers it, so that the
    /// effort follows the success (Heule and van Maaren, "Effective Incorporation of Double
    /// Look-Ahead Procedures").
    fn look_twice(&mut self, node: &Node, measures: &Measures, log: &mut Log) -> bool {
        self.trigger *= TRIGGER_DECAY;
        let heavier = self.choose(node, measures).map(Lane::partner);
        let Some(lane) = heavier.filter(|lane| measures[lane.index()] > self.trigger) else {
            return false;
        };
        log.stats.double_lookaheads += 1;
        log.lemmas.decide(self.probes.probe(lane));
        self.inner_probes.start_below(&self.probes, lane, &node.residual);
        if self.inner_probes.saturate(&node.residual, log) {
            log.lemmas.retract(log.proof);
            self.trigger = measures[lane.index()];
            return false;
        }
        log.stats.failed_double_lookaheads += 1;
        log.lemmas.refute(log.proof);
        self.probes.refute(lane);
        true
    }

    /// Assigns pure literals, and the lanes that satisfy every clause that they touch. Where
    /// two of these disagree the first wins, which again gives an autarky.
    fn assign_autarkies(&self, node: &mut Node, log: &mut Log) {
        let assigned = node.trail.lits().len();
        let pure = node.residual.free_lits().filter(|&lit| self.weights.is_pure(lit));
        pure.for_each(|lit| node.trail.assign_if_free(lit));
        let mut open = Lanes::NONE;
        self.open_lanes(node)
            .for_each(|lane| open |= Lanes::only(lane) | Lanes::only(lane.partner()));
        self.probes.autarkies(open, &node.residual).for_each(|lane| {
            self.probes
                .implied(lane, &node.residual)
                .for_each(|lit| node.trail.assign_if_free(lit));
        });
        log.stats.autarky_literals += (node.trail.lits().len() - assigned) as u64;
    }

    /// The variable with the largest product of measures, and its side that constrains less
    /// and so more likely has a model.
    fn choose(&self, node: &Node, measures: &Measures) -> Option<Lane> {
        let of = |lane: Lane| measures[lane.index()] + LEAST_MEASURE;
        let best =
            self.open_lanes(node).max_by_key(|&lane| (of(lane) * of(lane.partner())).to_bits())?;
        Some(if of(best) <= of(best.partner()) { best } else { best.partner() })
    }
}
