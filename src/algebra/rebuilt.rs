//! The recovered circuit as a graph, and the way to replace parts of that graph.
//!
//! Nothing here is trusted. Each gate of the netlist is only *claimed* to equal its image in the graph, and
//! `link` proves those claims before anything rests on them.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::graph::{Gate, Graph, TRUE};
use super::table::{MAX_INPUTS, Table};
use crate::budget::Budget;
use crate::circuit::Netlist;
use crate::formula::{Classes, Lit, Var, VarMap};

/// Copying a node takes about this many ticks.
const TICKS_A_NODE: u64 = 6;

/// The most fanins of one gate of an adder: a sum that reads its own carry.
const ADDER_FANINS: usize = 4;

/// Constraints over a few nodes. They are what is left of a gate whose output was asserted.
pub(super) struct Condition {
    /// Nodes of the netlist.
    pub(super) support: Vec<Var>,
    /// True where they all hold.
    pub(super) image: Lit,
}

pub(super) struct Rebuilt {
    pub(super) graph: Graph,
    /// For each node of the netlist, the literal of the graph that is claimed to equal it.
    pub(super) images: VarMap<Option<Lit>>,
    pub(super) conditions: Vec<Condition>,
    /// The literals that the graph keeps, with all below them.
    pub(super) roots: Vec<Lit>,
    /// The operands of the adders that were made to ripple. The proof of a carry needs nothing below them.
    pub(super) operands: Vec<Var>,
    /// Whether some gates were look-up tables, whose XORs may have come out in the wrong brackets. A majority
    /// then shows only once those are put right.
    has_tables: bool,
    seed: u64,
}

/// For some nodes of a graph, another literal to take in their place.
pub(super) type Aliases = FxHashMap<Var, Lit>;

impl Rebuilt {
    /// The graph of the `suspects` and all below them, unless the budget ends first.
    pub(super) fn new(
        netlist: &Netlist,
        suspects: &[Var],
        seed: u64,
        budget: &mut Budget,
    ) -> Option<Rebuilt> {
        let groups = small_groups(netlist);
        let (is_wanted, is_root) =
            cone(netlist, suspects.iter().chain(groups.iter().flat_map(|group| &group.0)));
        budget.spend((netlist.len() + netlist.constraints().literals().len()) as u64);
        let mut builder = Builder::new(Graph::new(netlist.inputs().len(), seed));
        let own = |node: Var| (!netlist.is_gate(node)).then_some(node.positive());
        let mut images: VarMap<Option<Lit>> = Var::first(netlist.len()).map(own).collect();
        for gate in netlist.gates().filter(|&gate| is_wanted[gate]) {
            images[gate] = Some(import(netlist, gate, &images, &mut builder));
            budget.spend(TICKS_A_NODE + std::mem::take(&mut builder.ticks));
            if budget.exhausted() {
                return None;
            }
        }
        let mut roots: Vec<Lit> =
            netlist.gates().filter(|&gate| is_root[gate]).filter_map(|gate| images[gate]).collect();
        let condition = |(support, table): (Vec<Var>, Table)| {
            let inputs: Vec<Lit> =
                support.iter().map(|&node| image_of(node.positive(), &images)).collect();
            Condition { image: builder.table(table, &inputs), support }
        };
        let conditions: Vec<Condition> = groups.into_iter().map(condition).collect();
        roots.extend(conditions.iter().map(|condition| condition.image));
        let is_table = |gate: Var| {
            netlist.fanins(gate).len() > ADDER_FANINS
                && netlist.clauses(gate).all(|clause| clause.len() > 2)
        };
        let has_tables = netlist.gates().any(|gate| is_wanted[gate] && is_table(gate));
        let mut rebuilt = Rebuilt {
            graph: builder.graph,
            images,
            conditions,
            roots,
            operands: Vec::new(),
            has_tables,
            seed,
        };
        rebuilt.replace(Aliases::default(), budget);
        Some(rebuilt)
    }

    /// Makes a new graph of what the roots need once `aliases` are followed. Roots keep their order, and
    /// nodes that are not needed lose their images.
    pub(super) fn replace(&mut self, aliases: Aliases, budget: &mut Budget) {
        budget.spend(TICKS_A_NODE * self.graph.len() as u64);
        let old = &self.graph;
        let own = |node: Var| (!old.is_gate(node)).then_some(node.positive());
        let mut copier = Copier {
            new: Builder::new(Graph::new(old.inputs(), self.seed)),
            looks_again: self.has_tables && !aliases.is_empty(),
            copies: Var::first(old.len()).map(own).collect(),
            is_open: VarMap::new(old.len(), false),
            old,
            aliases,
        };
        let mut roots = self.roots.clone();
        roots.sort_unstable();
        roots.iter().for_each(|root| copier.visit(root.var()));
        let Copier { new, copies, .. } = copier;
        for lit in self.roots.iter_mut().chain(self.conditions.iter_mut().map(|it| &mut it.image)) {
            *lit = image_of(*lit, &copies);
        }
        for image in self.images.entries_mut() {
            *image = image.and_then(|lit| Some(copies[lit.var()]? ^ lit.is_negative()));
        }
        self.operands =
            self.operands.iter().filter_map(|&node| Some(copies[node]?.var())).collect();
        budget.spend(new.ticks);
        self.graph = new.graph;
    }
}

fn image_of(lit: Lit, images: &VarMap<Option<Lit>>) -> Lit {
    images[lit.var()].expect("a node comes before those that read it") ^ lit.is_negative()
}

/// Which nodes lie at or below `tops`, and which of those are read from outside or by a constraint.
pub(super) fn cone<'a>(
    netlist: &Netlist,
    tops: impl Iterator<Item = &'a Var>,
) -> (VarMap<bool>, VarMap<bool>) {
    let (mut is_wanted, mut is_root) =
        (VarMap::new(netlist.len(), false), VarMap::new(netlist.len(), false));
    tops.for_each(|&node| is_wanted[node] = true);
    netlist.constraints().literals().iter().for_each(|lit| is_root[lit.var()] = true);
    for gate in netlist.gates().rev() {
        if is_wanted[gate] || is_root[gate] {
            let marks = if is_wanted[gate] { &mut is_wanted } else { &mut is_root };
            netlist.fanins(gate).iter().for_each(|lit| marks[lit.var()] = true);
        }
    }
    (is_wanted, is_root)
}

/// The groups of constraints that share nodes, if they have few in all: those nodes, and where all hold.
fn small_groups(netlist: &Netlist) -> Vec<(Vec<Var>, Table)> {
    // A unit is an assumption, and holds for one call only.
    let short = || {
        netlist.constraints().clauses().filter(|clause| (2..=MAX_INPUTS).contains(&clause.len()))
    };
    let mut classes = Classes::new(netlist.len());
    short()
        .flat_map(|clause| clause.windows(2))
        .for_each(|pair| _ = classes.join(pair[0].var().index(), pair[1].var().index()));
    let mut keyed: Vec<(usize, &[Lit])> =
        short().map(|clause| (classes.representative(clause[0].var().index()), clause)).collect();
    keyed.sort_by_key(|entry| entry.0);
    let tabulate = |group: &[(usize, &[Lit])]| {
        let mut support: Vec<Var> =
            group.iter().flat_map(|entry| entry.1).map(|lit| lit.var()).collect();
        support.sort_unstable();
        support.dedup();
        let is_small = group.len() > 1 && support.len() <= MAX_INPUTS;
        let table = is_small.then(|| conjunction(group.iter().map(|entry| entry.1), &support))?;
        Some((support, table))
    };
    keyed.chunk_by(|a, b| a.0 == b.0).filter_map(tabulate).collect()
}

/// Where all `clauses` hold, as a function of `support`.
fn conjunction<'a>(clauses: impl Iterator<Item = &'a [Lit]>, support: &[Var]) -> Table {
    let of = |lit: &Lit| {
        let input =
            support.iter().position(|&node| node == lit.var()).expect("it is in the support");
        Table::input(input).negated_if(lit.is_negative())
    };
    clauses
        .map(|clause| clause.iter().map(of).fold(Table::constant(false), Table::or))
        .fold(Table::constant(true), Table::and)
}

/// Builds `gate` over the images of its fanins.
fn import(
    netlist: &Netlist,
    gate: Var,
    images: &VarMap<Option<Lit>>,
    builder: &mut Builder,
) -> Lit {
    let fanins = netlist.fanins(gate);
    if let Some(base) = netlist.clauses(gate).find(|clause| clause.len() > MAX_INPUTS + 1) {
        // Only a conjunction has so long a clause.
        let all = base[1..].iter().fold(TRUE, |all, &lit| builder.and(all, image_of(!lit, images)));
        return all ^ base[0].is_negative();
    }
    let support: Vec<Var> = fanins.iter().map(|lit| lit.var()).collect();
    let allowing =
        netlist.clauses(gate).filter(|clause| clause[0].is_negative()).map(|clause| &clause[1..]);
    let inputs: Vec<Lit> = support.iter().map(|node| image_of(node.positive(), images)).collect();
    builder.table(conjunction(allowing, &support), &inputs)
}

struct Copier<'a> {
    old: &'a Graph,
    new: Builder,
    /// Whether to look at the cuts of AND gates again.
    looks_again: bool,
    aliases: Aliases,
    copies: VarMap<Option<Lit>>,
    /// Whether a node is on the path from the root.
    is_open: VarMap<bool>,
}

impl Copier<'_> {
    /// Copies `root` after all that it needs.
    fn visit(&mut self, root: Var) {
        let mut path = vec![root];
        while let Some(&node) = path.last() {
            let alias = self.aliases.get(&node).copied();
            let needed =
                if alias.is_some() { alias.as_slice() } else { self.old.gate(node).fanins() };
            self.is_open[node] = true;
            match needed.iter().map(|lit| lit.var()).find(|&below| self.copies[below].is_none()) {
                Some(below) if self.is_open[below] => self.break_cycle(&mut path),
                Some(below) => path.push(below),
                None => {
                    let rename = |lit: Lit| image_of(lit, &self.copies);
                    let copy = match (self.copies[node], alias) {
                        (Some(copy), _) => copy,
                        (None, Some(alias)) => rename(alias),
                        (None, None) => match *self.old.gate(node) {
                            Gate::And([a, b]) if self.looks_again => {
                                self.new.and(rename(a), rename(b))
                            }
                            gate => self.new.graph.copy(&gate, rename),
                        },
                    };
                    (self.copies[node], self.is_open[node]) = (Some(copy), false);
                    path.pop();
                }
            }
        }
    }

    /// Drops the last alias on the path. A cycle has one, since gates alone make none.
    fn break_cycle(&mut self, path: &mut Vec<Var>) {
        while let Some(node) = path.pop_if(|node| self.aliases.remove(node).is_none()) {
            self.is_open[node] = false;
        }
    }
}
