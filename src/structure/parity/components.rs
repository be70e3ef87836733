//! Splits the XORs of a formula into systems that share no variable.

use super::Xor;
use super::recover::LinearPart;
use crate::formula::{Classes, Cnf, Var};

/// With more XORs than this among many other clauses, only their core is eliminated.
const MANY_XORS: usize = 2000;

/// XORs that hang together.
#[derive(Default)]
pub(super) struct Component {
    /// Positions in the linear part.
    pub(super) xors: Vec<usize>,
    /// Sorted.
    pub(super) vars: Vec<Var>,
    /// How often the variables occur in clauses of XORs, and in other clauses.
    pub(super) inside: usize,
    pub(super) outside: usize,
}

impl Component {
    /// The components of `xors`, the smallest first. `outside` is from [`outside_occurrences`].
    pub(super) fn split(part: &LinearPart, xors: &[usize], outside: &[u32]) -> Vec<Component> {
        let mut classes = Classes::new(part.columns());
        for pair in xors.iter().flat_map(|&at| part.xors[at].vars.windows(2)) {
            classes.join(pair[0].index(), pair[1].index());
        }
        let (mut components, mut places) = (Vec::new(), vec![u32::MAX; part.columns()]);
        let mut is_listed = vec![false; part.columns()];
        for &at in xors {
            let vars = &part.xors[at].vars;
            let place = &mut places[classes.representative(vars[0].index())];
            if *place == u32::MAX {
                *place = components.len() as u32;
                components.push(Component::default());
            }
            let component = &mut components[*place as usize];
            component.xors.push(at);
            component.inside += vars.len() << part.cases[at].len();
            for &var in
                vars.iter().filter(|var| !std::mem::replace(&mut is_listed[var.index()], true))
            {
                component.vars.push(var);
                component.outside += outside[var.index()] as usize;
            }
        }
        components.iter_mut().for_each(|component| component.vars.sort_unstable());
        components.sort_by_key(|component| component.xors.len());
        components
    }

    /// The components that are worth eliminating. Where gates are many, as in a large circuit, those have
    /// only the XORs that could take part in a contradiction, and the gates' whole components come second.
    pub(super) fn select(part: &LinearPart, outside: &[u32]) -> (Vec<Component>, Vec<Component>) {
        let all: Vec<usize> =
            (0..part.xors.len()).filter(|&at| !part.xors[at].vars.is_empty()).collect();
        let mut components = Component::split(part, &all, outside);
        let gates = components.iter().filter(|component| component.is_gates());
        let xors: Vec<usize> = gates.flat_map(|component| &component.xors).copied().collect();
        if xors.len() <= MANY_XORS {
            return (components, Vec::new());
        }
        let gates = components.extract_if(.., |component| component.is_gates()).collect();
        // Clauses of the dropped XORs are outside a core.
        let open = |core: Component| Component { outside: core.outside.max(core.inside), ..core };
        components.extend(Component::split(part, &core(part, xors), outside).into_iter().map(open));
        (components, gates)
    }

    /// Whether other clauses say much of the variables.
    pub(super) fn is_gates(&self) -> bool {
        self.inside < 2 * self.outside
    }

    /// Whether no other clause has any of the variables, so that each solution is as good as any.
    pub(super) fn is_closed(&self) -> bool {
        self.outside == 0
    }

    /// Whether the XORs are nearly all that is said of the variables.
    pub(super) fn is_linear(&self) -> bool {
        self.inside >= 9 * self.outside
    }

    /// `xor` with each variable's position in `vars` for its name.
    pub(super) fn localise(&self, xor: &Xor) -> Xor {
        let local = |var: &Var| Var::new(self.vars.partition_point(|other| other < var));
        Xor { vars: xor.vars.iter().map(local).collect(), parity: xor.parity }
    }
}

/// For each column, in how many clauses it is that no plain XOR stands for. A product counts as in one.
pub(super) fn outside_occurrences(cnf: &Cnf, part: &LinearPart) -> Vec<u32> {
    let mut counts = vec![0; cnf.variables()];
    for (clause, _) in cnf.clauses().zip(&part.is_linear).filter(|(_, is_linear)| !**is_linear) {
        clause.iter().for_each(|lit| counts[lit.var().index()] += 1);
    }
    counts.resize(part.columns(), 1);
    counts
}

/// Drops some of `xors` until each variable is in none or at least two. That keeps every contradiction.
fn core(part: &LinearPart, mut xors: Vec<usize>) -> Vec<usize> {
    // The positions of a variable's XORs are added bitwise, so the last one left can be read.
    let mut occurrences = vec![(0u32, 0); part.columns()];
    for &at in &xors {
        for var in &part.xors[at].vars {
            let (count, sum) = &mut occurrences[var.index()];
            (*count, *sum) = (*count + 1, *sum ^ at);
        }
    }
    let mut single: Vec<usize> =
        (0..part.columns()).filter(|&var| occurrences[var].0 == 1).collect();
    let mut is_dropped = vec![false; part.xors.len()];
    while let Some(var) = single.pop() {
        let (1, at) = occurrences[var] else { continue };
        is_dropped[at] = true;
        for other in &part.xors[at].vars {
            let (count, sum) = &mut occurrences[other.index()];
            (*count, *sum) = (*count - 1, *sum ^ at);
            single.extend((*count == 1).then_some(other.index()));
        }
    }
    xors.retain(|&at| !is_dropped[at]);
    xors
}
