//! Draws random sets of inputs that have a given weight, which `weights` then asks an encoding about.
//!
//! Inputs are added until the weight is nearly reached, and exchanged for others to come closer. With the weights
//! 7, 8 and 10 and a target of 18, it may draw 7 and 8, which lack 3, and then exchange 7 for 10.

use fastrand::Rng;

/// Each member of a set is offered for exchange at most so many times.
const EXCHANGE_ROUNDS: usize = 2;

/// An input's *rank* is its place in the order of weights.
pub(super) struct Sets {
    /// The weight and the input of each rank.
    weights: Vec<f64>,
    inputs: Vec<usize>,
    /// All ranks. The first ones are the set that is being drawn.
    ranks: Vec<usize>,
    /// Where each rank is in `ranks`.
    places: Vec<usize>,
}

impl Sets {
    pub(super) fn new(weights: &[f64]) -> Sets {
        let ranks: Vec<usize> = (0..weights.len()).collect();
        let mut inputs = ranks.clone();
        inputs.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let weights = inputs.iter().map(|&input| weights[input]).collect();
        Sets { weights, inputs, places: ranks.clone(), ranks }
    }

    /// A random set that weighs about `target`. It is not brought closer than `tolerance`.
    pub(super) fn of_weight(&mut self, target: f64, tolerance: f64, rng: &mut Rng) -> Vec<usize> {
        let (mut len, mut lacking) = (0, target);
        while len < self.ranks.len() {
            self.swap(len, rng.usize(len..self.ranks.len()));
            let weight = self.weights[self.ranks[len]];
            if weight > 2.0 * lacking {
                break;
            }
            (len, lacking) = (len + 1, lacking - weight);
        }
        for place in (0..EXCHANGE_ROUNDS).flat_map(|_| 0..len) {
            if lacking.abs() <= tolerance {
                break;
            }
            let wanted = self.weights[self.ranks[place]] + lacking;
            let new = self.nearest(wanted);
            if self.places[new] >= len && (wanted - self.weights[new]).abs() < lacking.abs() {
                self.swap(place, self.places[new]);
                lacking = wanted - self.weights[new];
            }
        }
        self.ranks[..len].iter().map(|&rank| self.inputs[rank]).collect()
    }

    /// The rank whose weight is closest to `wanted`.
    fn nearest(&self, wanted: f64) -> usize {
        let above = self.weights.partition_point(|&weight| weight < wanted);
        let [below, above] = [above.saturating_sub(1), above.min(self.weights.len() - 1)];
        if wanted - self.weights[below] < self.weights[above] - wanted { below } else { above }
    }

    fn swap(&mut self, first: usize, second: usize) {
        self.ranks.swap(first, second);
        self.places[self.ranks[first]] = first;
        self.places[self.ranks[second]] = second;
    }
}
