//! Colour refinement on the graph of a formula, with undo (McKay, "Practical Graph
//! Isomorphism").
//!
//! The vertices are the literals, by their index, and then the clauses of three or more. A
//! binary clause is an edge. No symmetry maps a vertex outside its cell.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::budget::Budget;
use crate::formula::{Cnf, Lists, Lit};

/// What the edge between a literal and its negation counts for, to tell it from a clause.
const NEGATION: u32 = 1 << 20;

/// An ordered partition of the vertices. A cell is named by the position where it starts, which
/// does not depend on how the vertices are numbered.
pub(super) struct Partition {
    neighbours: Lists<u32>,
    lits: usize,
    /// The vertices, cell by cell. Literals come first.
    order: Vec<u32>,
    vertices: Vec<Vertex>,
    /// Meaningful at the start of each cell.
    cells: Vec<Cell>,
    /// The cells that were split off, in order. Each came from the one before it in `order`.
    splits: Vec<u32>,
    queue: VecDeque<u32>,
    /// A hash of the splits since the last individualisation.
    trace: u64,
}

#[derive(Clone, Copy)]
struct Vertex {
    position: u32,
    cell: u32,
    /// Its edges into the cell being split by.
    count: u32,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    len: u32,
    /// How many members have a count. They are gathered at the cell's end.
    touched: u32,
    queued: bool,
}

impl Partition {
    /// The coarsest equitable partition, if the budget reaches.
    pub(super) fn new(cnf: &Cnf, budget: &mut Budget) -> Option<Partition> {
        let lits = 2 * cnf.variables();
        let long = || cnf.clauses().filter(|clause| clause.len() != 2);
        let len = lits + long().count();
        budget.spend((2 * cnf.literals().len() + len) as u64);
        let mut neighbours = Lists::new(len, |emit| {
            let mut edge = |a: usize, b: usize| {
                emit(a, b as u32);
                emit(b, a as u32);
            };
            for clause in cnf.clauses().filter(|clause| clause.len() == 2) {
                edge(clause[0].index(), clause[1].index());
            }
            for (clause, vertex) in long().zip(lits..) {
                clause.iter().for_each(|lit| edge(lit.index(), vertex));
            }
        });
        neighbours.make_sets();
        let mut partition = Partition {
            neighbours,
            lits,
            order: (0..len as u32).collect(),
            vertices: (0..len as u32)
                .map(|position| Vertex { position, cell: 0, count: 0 })
                .collect(),
            cells: vec![Cell { len: len as u32, ..Cell::default() }; len + 1],
            splits: Vec::new(),
            queue: VecDeque::new(),
            trace: 0,
        };
        partition.enqueue(0);
        if lits < len {
            partition.split_off(0, lits as u32);
            partition.enqueue(lits as u32);
        }
        partition.refine(budget).map(|_| partition)
    }

    pub(super) fn cell_of(&self, vertex: u32) -> u32 {
        self.vertices[vertex as usize].cell
    }

    pub(super) fn members(&self, cell: u32) -> &[u32] {
        &self.order[cell as usize..][..self.cells[cell as usize].len as usize]
    }

    pub(super) fn variables(&self) -> usize {
        self.lits / 2
    }

    /// The literals in the cell of `lit`.
    pub(super) fn lits_like(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        self.members(self.cell_of(lit.code())).iter().map(|&code| Lit::from_code(code))
    }

    /// Whether `lits` share a cell.
    pub(super) fn are_alike(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|lit| self.cell_of(lit.code()) == self.cell_of(lits[0].code()))
    }

    pub(super) fn cell_size(&self, vertex: u32) -> usize {
        self.cells[self.cell_of(vertex) as usize].len as usize
    }

    pub(super) fn is_alone(&self, vertex: u32) -> bool {
        self.cell_size(vertex) == 1
    }

    /// Whether `vertex` is a literal whose variable is in no clause.
    pub(super) fn is_unused(&self, vertex: u32) -> bool {
        self.neighbours[vertex as usize].is_empty()
            && self.neighbours[vertex as usize ^ 1].is_empty()
    }

    /// Whether the permutation `images` of the vertices is an automorphism of the graph.
    pub(super) fn keeps_edges(&self, images: &[u32], budget: &mut Budget) -> bool {
        let mut adjacent_to = vec![u32::MAX; images.len()];
        images.iter().zip(0..).filter(|&(&image, vertex)| image != vertex).all(
            |(&image, vertex)| {
                let (before, after) =
                    (&self.neighbours[vertex as usize], &self.neighbours[image as usize]);
                budget.spend(2 + before.len() as u64);
                after.iter().for_each(|&other| adjacent_to[other as usize] = image);
                before.len() == after.len()
                    && before
                        .iter()
                        .all(|&other| adjacent_to[images[other as usize] as usize] == image)
            },
        )
    }

    /// The vertices, cell by cell.
    pub(super) fn order(&self) -> &[u32] {
        &self.order
    }

    /// Runs `look` with `lit` individualised.
    pub(super) fn under<T>(
        &mut self,
        lit: Lit,
        budget: &mut Budget,
        look: impl FnOnce(&mut Partition, &mut Budget) -> T,
    ) -> Option<T> {
        let mark = self.mark();
        let is_refined =
            !self.is_alone(lit.code()) && self.individualise(lit.code(), budget).is_some();
        let result = is_refined.then(|| look(self, budget));
        self.undo(mark);
        result
    }

    /// A point to come back to with [`Partition::undo`].
    pub(super) fn mark(&self) -> usize {
        self.splits.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for cell in self.splits.drain(mark..).rev().map(|cell| cell as usize) {
            let parent = self.vertices[self.order[cell - 1] as usize].cell;
            let len = self.cells[cell].len;
            self.order[cell..][..len as usize]
                .iter()
                .for_each(|&vertex| self.vertices[vertex as usize].cell = parent);
            self.cells[parent as usize].len += len;
        }
    }

    /// Gives `vertex`, which is not alone, a cell of its own and refines. Vertices that a
    /// symmetry exchanges give the same hash. Gives nothing if the budget runs out.
    pub(super) fn individualise(&mut self, vertex: u32, budget: &mut Budget) -> Option<u64> {
        let cell = self.cell_of(vertex);
        let last = cell + self.cells[cell as usize].len - 1;
        self.move_to(vertex, last);
        self.trace = 0;
        self.split_off(cell, last);
        self.enqueue(last);
        self.refine(budget)
    }

    fn refine(&mut self, budget: &mut Budget) -> Option<u64> {
        let (mut touched, mut cells) = (Vec::new(), Vec::new());
        while let Some(splitter) = self.queue.pop_front() {
            self.cells[splitter as usize].queued = false;
            if budget.exhausted() {
                continue;
            }
            self.count_edges(splitter, &mut touched, budget);
            budget.spend(2 * touched.len() as u64);
            for vertex in touched.drain(..) {
                let start = self.cell_of(vertex);
                let cell = &mut self.cells[start as usize];
                cell.touched += 1;
                if cell.touched == 1 {
                    cells.push(start);
                }
                let position = start + cell.len - cell.touched;
                self.move_to(vertex, position);
            }
            cells.sort_unstable();
            cells.drain(..).for_each(|cell| self.split_by_count(cell));
        }
        (!budget.exhausted()).then_some(self.trace)
    }

    fn count_edges(&mut self, splitter: u32, touched: &mut Vec<u32>, budget: &mut Budget) {
        let mut count = |vertex: u32, weight: u32| {
            let state = &mut self.vertices[vertex as usize];
            if self.cells[state.cell as usize].len > 1 {
                if state.count == 0 {
                    touched.push(vertex);
                }
                state.count = state.count.saturating_add(weight);
            }
        };
        for &member in
            &self.order[splitter as usize..][..self.cells[splitter as usize].len as usize]
        {
            let neighbours = &self.neighbours[member as usize];
            budget.spend(2 + neighbours.len() as u64);
            neighbours.iter().for_each(|&vertex| count(vertex, 1));
            if (member as usize) < self.lits {
                count(member ^ 1, NEGATION);
            }
        }
    }

    fn split_by_count(&mut self, cell: u32) {
        let Cell { len, touched, queued } = self.cells[cell as usize];
        self.cells[cell as usize].touched = 0;
        let (first, end) = (cell + len - touched, cell + len);
        self.order[first as usize..end as usize]
            .sort_unstable_by_key(|&vertex| self.vertices[vertex as usize].count);
        let mark = self.mark();
        for position in (first..end).rev() {
            let vertex = &mut self.vertices[self.order[position as usize] as usize];
            vertex.position = position;
            let count = std::mem::take(&mut vertex.count);
            if position > cell
                && self.vertices[self.order[position as usize - 1] as usize].count != count
            {
                self.trace = FxBuildHasher.hash_one((self.trace, position, count));
                self.split_off(cell, position);
            }
        }
        // The counts into the largest part follow from those into the whole and the other parts.
        let parts = self.splits[mark..].iter().copied().chain([cell]);
        let spared = if queued {
            Some(cell)
        } else {
            parts.max_by_key(|&part| self.cells[part as usize].len)
        };
        for at in mark..=self.splits.len() {
            let part = self.splits.get(at).copied().unwrap_or(cell);
            if Some(part) != spared {
                self.enqueue(part);
            }
        }
    }

    /// Makes a new cell of the members of `cell` from `position` on.
    fn split_off(&mut self, cell: u32, position: u32) {
        let len = cell + self.cells[cell as usize].len - position;
        self.cells[cell as usize].len -= len;
        self.cells[position as usize] = Cell { len, ..Cell::default() };
        self.order[position as usize..][..len as usize]
            .iter()
            .for_each(|&vertex| self.vertices[vertex as usize].cell = position);
        self.splits.push(position);
    }

    fn enqueue(&mut self, cell: u32) {
        self.cells[cell as usize].queued = true;
        self.queue.push_back(cell);
    }

    fn move_to(&mut self, vertex: u32, position: u32) {
        let old = std::mem::replace(&mut self.vertices[vertex as usize].position, position);
        self.order.swap(old as usize, position as usize);
        self.vertices[self.order[old as usize] as usize].position = old;
    }
}
