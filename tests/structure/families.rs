//! Formulas with parity, counting and symmetric structure, on both sides of satisfiability.

use fastrand::Rng;
use satsolve::formula::Cnf;

/// The number of families that `random` draws from.
pub const FAMILIES: u64 = 21;

/// How an at-most-k constraint is written.
#[derive(Clone, Copy)]
pub enum Encoding {
    Direct,
    Sequential,
}

/// A formula under construction. Each family takes fresh variables, so they can be combined.
pub struct Builder {
    pub rng: Rng,
    clauses: Vec<Vec<i32>>,
    variables: i32,
}

impl Builder {
    pub fn new(seed: u64) -> Builder {
        Builder { rng: Rng::with_seed(seed), clauses: Vec::new(), variables: 0 }
    }

    /// The formula with shuffled names, signs, literals and clauses.
    pub fn shuffled(&mut self) -> Cnf {
        let mut names: Vec<i32> = (1..=self.variables).map(|var| self.signed(var)).collect();
        self.rng.shuffle(&mut names);
        self.rng.shuffle(&mut self.clauses);
        for clause in &mut self.clauses {
            clause
                .iter_mut()
                .for_each(|lit| *lit = lit.signum() * names[lit.unsigned_abs() as usize - 1]);
            self.rng.shuffle(clause);
        }
        Cnf::from_dimacs(&self.clauses)
    }

    pub fn fresh(&mut self, count: usize) -> Vec<i32> {
        self.variables += count as i32;
        (self.variables - count as i32 + 1..=self.variables).collect()
    }

    fn grid(&mut self, rows: usize, columns: usize) -> Vec<Vec<i32>> {
        (0..rows).map(|_| self.fresh(columns)).collect()
    }

    fn signed(&mut self, var: i32) -> i32 {
        if self.rng.bool() { var } else { -var }
    }

    /// Random clauses over all variables so far and `extra` new ones.
    pub fn noise(&mut self, extra: usize, clauses: usize, len: usize) -> &mut Builder {
        self.fresh(extra);
        for _ in 0..clauses {
            let vars: Vec<i32> = (0..len).map(|_| self.rng.i32(1..=self.variables)).collect();
            let clause = vars.into_iter().map(|var| self.signed(var)).collect();
            self.clauses.push(clause);
        }
        self
    }

    /// An XOR, cut into pieces of at most four variables.
    fn xor(&mut self, vars: &[i32], odd: bool) {
        if vars.len() > 4 {
            let link = self.fresh(1);
            self.xor(&[&vars[..2], &link].concat(), false);
            return self.xor(&[&link, &vars[2..]].concat(), odd);
        }
        for row in (0..1u32 << vars.len()).filter(|row| (row.count_ones() % 2 == 1) != odd) {
            let lit = |(at, &var): (usize, &i32)| if row >> at & 1 == 1 { -var } else { var };
            self.clauses.push(vars.iter().enumerate().map(lit).collect());
        }
    }

    fn at_most(&mut self, bound: usize, lits: &[i32], encoding: Encoding) {
        if let Encoding::Direct = encoding {
            let subsets = subsets(lits, bound + 1);
            return self.clauses.extend(subsets.iter().map(|subset| negated(subset)));
        }
        let counts = self.grid(lits.len(), bound);
        for (at, &lit) in lits.iter().enumerate() {
            self.clauses.push(vec![-lit, counts[at][0]]);
            for (level, &before) in counts[..at].last().into_iter().flatten().enumerate() {
                self.clauses.push(vec![-before, counts[at][level]]);
                self.clauses.push(
                    [-lit, -before].iter().chain(counts[at].get(level + 1)).copied().collect(),
                );
            }
        }
    }

    /// The edges at each vertex of a connected graph in which all have degree four.
    fn four_regular(&mut self, vertices: usize) -> Vec<Vec<i32>> {
        let mut incident = vec![Vec::new(); vertices];
        let mut cycle: Vec<usize> = (0..vertices).collect();
        for _ in 0..2 {
            self.rng.shuffle(&mut cycle);
            for (at, edge) in self.fresh(vertices).into_iter().enumerate() {
                incident[cycle[at]].push(edge);
                incident[cycle[(at + 1) % vertices]].push(edge);
            }
        }
        incident
    }

    /// A parity for each vertex of a graph. Satisfiable unless the total is `odd`.
    pub fn tseitin(&mut self, vertices: usize, odd: bool) -> &mut Builder {
        for (vertex, edges) in self.four_regular(vertices).iter().enumerate() {
            self.xor(edges, odd && vertex == 0);
        }
        self
    }

    /// A ring of parities, in which every other link is the conjunction of two variables.
    pub fn ring_with_products(&mut self, pairs: usize, odd: bool) -> &mut Builder {
        let (links, factors) = (self.fresh(pairs), self.grid(pairs, 2));
        for (at, side) in (0..pairs).flat_map(|at| [(at, 0), (at, 1)]) {
            let (link, [a, b]) = (links[(at + side) % pairs], [0, 1].map(|k| factors[at][k]));
            let link = if odd && at + side == 0 { -link } else { link };
            self.clauses.extend([vec![-a, -b, link], vec![a, b, -link]]);
            self.clauses.extend([vec![a, -b, -link], vec![-a, b, -link]]);
        }
        self
    }

    /// Random XORs of about `len` out of `variables` new variables.
    pub fn linear(&mut self, variables: usize, rows: usize, len: usize) -> &mut Builder {
        let mut vars = self.fresh(variables);
        for _ in 0..rows {
            self.rng.shuffle(&mut vars);
            let (len, odd) = (self.rng.usize(len - 1..=len).min(variables), self.rng.bool());
            self.xor(&vars[..len], odd);
        }
        self
    }

    /// Random ternary clauses, and XORs over half of their variables each. They must come first.
    pub fn hashed(&mut self, variables: usize, clauses: usize, rows: usize) -> &mut Builder {
        self.noise(variables, clauses, 3);
        for _ in 0..rows {
            let vars: Vec<i32> = (1..=variables as i32).filter(|_| self.rng.bool()).collect();
            let odd = self.rng.bool();
            self.xor(&vars, odd);
        }
        self
    }

    /// Parities of a secret, `errors` of them wrong, of which `tolerated` may be.
    pub fn noisy_parities(&mut self, bits: usize, errors: usize, tolerated: usize) -> &mut Builder {
        let (secret, wrong) = (self.fresh(bits), self.fresh(2 * bits));
        for (at, &is_wrong) in wrong.iter().enumerate() {
            let mut vars: Vec<i32> = secret.iter().copied().filter(|_| self.rng.bool()).collect();
            vars.push(is_wrong);
            self.xor(&vars, at < errors);
        }
        self.at_most(tolerated, &wrong, Encoding::Sequential);
        self
    }

    pub fn pigeons(
        &mut self,
        pigeons: usize,
        holes: usize,
        capacity: usize,
        encoding: Encoding,
    ) -> &mut Builder {
        let sits = self.grid(pigeons, holes);
        (0..holes).for_each(|hole| self.at_most(capacity, &column(&sits, hole), encoding));
        self.clauses.extend(sits);
        self
    }

    /// Each pigeon has five holes to choose from, so that some holes have only two takers.
    pub fn choosy_pigeons(&mut self, pigeons: usize, holes: usize) -> &mut Builder {
        let mut takers = vec![Vec::new(); holes];
        for _ in 0..pigeons {
            let sits = self.fresh(5);
            let choices = self.rng.choose_multiple(0..holes, 5);
            choices.into_iter().zip(&sits).for_each(|(hole, &var)| takers[hole].push(var));
            self.clauses.push(sits);
        }
        takers.iter().for_each(|takers| self.at_most(1, takers, Encoding::Direct));
        self
    }

    fn exactly(&mut self, count: usize, lits: &[i32]) {
        self.at_most(count, lits, Encoding::Direct);
        self.at_most(lits.len() - count, &negated(lits), Encoding::Direct);
    }

    /// Exactly `count` edges at each vertex, which needs an even total.
    pub fn factor(&mut self, vertices: usize, count: usize) -> &mut Builder {
        self.four_regular(vertices).iter().for_each(|edges| self.exactly(count, edges));
        self
    }

    /// Half of the edges at each vertex, in a graph with one edge cut in two if `odd`.
    pub fn even_colouring(&mut self, vertices: usize, odd: bool) -> &mut Builder {
        let mut incident = self.four_regular(vertices);
        if odd {
            let half = self.fresh(1)[0];
            let other = std::mem::replace(&mut incident[0][0], half);
            incident.push(vec![half, other]);
        }
        incident.iter().for_each(|edges| self.exactly(edges.len() / 2, edges));
        self
    }

    /// An exact cover by some triples, six through each element.
    pub fn triples(&mut self, elements: usize) -> &mut Builder {
        let mut covering = vec![Vec::new(); elements];
        let mut order: Vec<usize> = (0..elements).collect();
        for _ in 0..2 {
            self.rng.shuffle(&mut order);
            for (at, triple) in self.fresh(elements).into_iter().enumerate() {
                (at..at + 3).for_each(|at| covering[order[at % elements]].push(triple));
            }
        }
        covering.iter().for_each(|triples| self.exactly(1, triples));
        self
    }

    /// Dominoes on a board of even size without two corners, which are opposite if `mutilated`.
    pub fn chessboard(&mut self, size: usize, mutilated: bool) -> &mut Builder {
        let removed = [0, if mutilated { size * size - 1 } else { size - 1 }];
        let mut covering = vec![Vec::new(); size * size];
        for (square, step) in (0..size * size).flat_map(|square| [(square, 1), (square, size)]) {
            let fits =
                if step == 1 { (square + 1) % size > 0 } else { square + size < size * size };
            if fits && !removed.contains(&square) && !removed.contains(&(square + step)) {
                let domino = self.fresh(1)[0];
                covering[square].push(domino);
                covering[square + step].push(domino);
            }
        }
        for dominoes in covering.into_iter().filter(|dominoes| !dominoes.is_empty()) {
            self.at_most(1, &dominoes, Encoding::Direct);
            self.clauses.push(dominoes);
        }
        self
    }

    /// At least half of the edges at each left vertex, at most half at each right one. One more
    /// edge, if `unbalanced`, makes that impossible.
    pub fn subset_cardinality(&mut self, side: usize, unbalanced: bool) -> &mut Builder {
        let (mut left, mut right) = (self.grid(side, 4), vec![Vec::new(); side]);
        for matching in 0..4 {
            let mut edges = column(&left, matching);
            self.rng.shuffle(&mut edges);
            right.iter_mut().zip(edges).for_each(|(vertex, edge)| vertex.push(edge));
        }
        for edge in self.fresh(usize::from(unbalanced)) {
            left[0].push(edge);
            right[0].push(edge);
        }
        for edges in left.iter().map(|edges| negated(edges)).chain(right) {
            self.at_most(2, &edges, Encoding::Direct);
        }
        self
    }

    /// Some graph has a clique of `clique` vertices and a colouring with `colours`.
    pub fn clique_colouring(
        &mut self,
        vertices: usize,
        clique: usize,
        colours: usize,
    ) -> &mut Builder {
        let (member, coloured) = (self.grid(clique, vertices), self.grid(vertices, colours));
        for (u, v) in pairs(vertices) {
            let edge = self.fresh(1)[0];
            let pairs = (0..clique).flat_map(|i| (0..clique).map(move |j| (i, j)));
            self.clauses.extend(
                pairs
                    .filter(|(i, j)| i != j)
                    .map(|(i, j)| vec![edge, -member[i][u], -member[j][v]]),
            );
            self.clauses
                .extend((0..colours).map(|c| vec![-edge, -coloured[u][c], -coloured[v][c]]));
        }
        (0..vertices)
            .for_each(|vertex| self.at_most(1, &column(&member, vertex), Encoding::Direct));
        self.clauses.extend(member.into_iter().chain(coloured));
        self
    }

    /// One point in each row of a torus, so that every line across the rows has one. The counts
    /// agree exactly, yet any two points in neighbouring rows share a line.
    pub fn blocking_set(&mut self, size: usize) -> &mut Builder {
        let points = self.grid(size, size);
        points.iter().for_each(|row| self.at_most(1, row, Encoding::Direct));
        for (start, slope) in (0..size).flat_map(|start| (0..size).map(move |slope| (start, slope)))
        {
            self.clauses
                .push((0..size).map(|row| points[row][(start + slope * row) % size]).collect());
        }
        self
    }

    /// Pigeons whose holes are numbers of so many `bits`.
    pub fn binary_pigeons(&mut self, pigeons: usize, bits: usize) -> &mut Builder {
        let numbers = self.grid(pigeons, bits);
        for (i, j) in pairs(pigeons) {
            for hole in 0..1 << bits {
                let differs =
                    |(bit, &var): (usize, &i32)| if hole >> bit & 1 == 1 { -var } else { var };
                self.clauses.push(
                    [i, j]
                        .iter()
                        .flat_map(|&at| numbers[at].iter().enumerate().map(differs))
                        .collect(),
                );
            }
        }
        self
    }

    /// A graph with no clique of `clique` vertices and no independent set of `independent`.
    pub fn ramsey(&mut self, vertices: usize, clique: usize, independent: usize) -> &mut Builder {
        let edges: Vec<Vec<i32>> = (0..vertices).map(|vertex| self.fresh(vertex)).collect();
        let all: Vec<i32> = (0..vertices as i32).collect();
        for (size, sign) in [(clique, -1), (independent, 1)] {
            for set in subsets(&all, size) {
                self.clauses.push(
                    pairs(size)
                        .map(|(i, j)| sign * edges[set[i] as usize][set[j] as usize])
                        .collect(),
                );
            }
        }
        self
    }

    /// A colouring of a random graph with a planted clique. Vertices may take several colours unless `is_exact`.
    pub fn colouring(
        &mut self,
        vertices: usize,
        edges: usize,
        clique: usize,
        colours: usize,
        is_exact: bool,
    ) -> &mut Builder {
        let coloured = self.grid(vertices, colours);
        let random: Vec<_> =
            (0..edges).map(|_| (self.rng.usize(..vertices), self.rng.usize(..vertices))).collect();
        for (u, v) in random.into_iter().filter(|(u, v)| u != v).chain(pairs(clique)) {
            self.clauses.extend(
                (0..colours).map(|colour| vec![-coloured[u][colour], -coloured[v][colour]]),
            );
        }
        coloured
            .iter()
            .filter(|_| is_exact)
            .for_each(|colours| self.at_most(1, colours, Encoding::Direct));
        self.clauses.extend(coloured);
        self
    }

    /// Replaces each variable so far by the XOR of itself and a new one.
    pub fn with_xors(&mut self) -> &mut Builder {
        let offset = self.variables;
        self.variables *= 2;
        for clause in std::mem::take(&mut self.clauses) {
            for signs in 0..1 << clause.len() {
                let pair = |(at, &lit): (usize, &i32)| {
                    let sign = if signs >> at & 1 == 1 { -1 } else { 1 };
                    [sign * lit, sign * (lit.abs() + offset)]
                };
                self.clauses.push(clause.iter().enumerate().flat_map(pair).collect());
            }
        }
        self
    }

    /// Random equations on three one-hot variables each, with a solution if `is_planted`.
    pub fn modular(
        &mut self,
        prime: usize,
        variables: usize,
        rows: usize,
        is_planted: bool,
    ) -> &mut Builder {
        let values = self.grid(variables, prime);
        values.iter().for_each(|values| self.exactly(1, values));
        let secret: Vec<usize> = (0..variables).map(|_| self.rng.usize(..prime)).collect();
        for _ in 0..rows {
            let vars = self.rng.choose_multiple(0..variables, 3);
            let weights = [0; 3].map(|_| self.rng.usize(1..prime));
            let sum =
                |tuple: [usize; 3]| (0..3).map(|at| weights[at] * tuple[at]).sum::<usize>() % prime;
            let residue = if is_planted {
                sum([0, 1, 2].map(|at| secret[vars[at]]))
            } else {
                self.rng.usize(..prime)
            };
            let tuples = (0..prime.pow(3))
                .map(|entry| [1, prime, prime * prime].map(|unit| entry / unit % prime));
            let forbid =
                |tuple: [usize; 3]| (0..3).map(|at| -values[vars[at]][tuple[at]]).collect();
            self.clauses.extend(tuples.filter(|&tuple| sum(tuple) != residue).map(forbid));
        }
        self
    }

    /// Interchangeable rows: `seeds` random clauses over two of them hold for every pair.
    pub fn like_rows(&mut self, rows: usize, columns: usize, seeds: usize) -> &mut Builder {
        let grid = self.grid(rows, columns);
        for _ in 0..seeds {
            let mut places: Vec<usize> = (0..columns).collect();
            self.rng.shuffle(&mut places);
            let signs = [(); 3].map(|()| self.signed(1));
            for (a, b) in pairs(rows).flat_map(|(a, b)| [(a, b), (b, a)]) {
                let picks = [a, a, b].into_iter().zip(&places).zip(signs);
                self.clauses.push(picks.map(|((row, &at), sign)| sign * grid[row][at]).collect());
            }
        }
        self
    }

    /// Random clauses with all their images under a random signed permutation.
    pub fn symmetric(&mut self, variables: usize, seeds: usize) -> &mut Builder {
        let vars = self.fresh(variables);
        let period = self.rng.usize(2..=4);
        let mut images = vars.clone();
        for cycle in images.chunks_exact_mut(period) {
            cycle.rotate_left(1);
            cycle[0] = self.signed(cycle[0]);
        }
        for _ in 0..seeds {
            let picks: Vec<i32> = (0..3).map(|_| vars[self.rng.usize(..variables)]).collect();
            let mut clause: Vec<i32> = picks.into_iter().map(|var| self.signed(var)).collect();
            for _ in 0..2 * period {
                self.clauses.push(clause.clone());
                clause
                    .iter_mut()
                    .for_each(|lit| *lit = lit.signum() * images[(lit.abs() - vars[0]) as usize]);
            }
        }
        self
    }
}

/// A small formula of some family, with a few clauses of noise or none.
pub fn random(seed: u64) -> Cnf {
    let mut builder = Builder::new(seed);
    let mut rng = builder.rng.fork();
    let (size, flag) = (rng.usize(3..6), rng.bool());
    let encoding = if rng.bool() { Encoding::Direct } else { Encoding::Sequential };
    match seed % FAMILIES {
        0 => builder.tseitin(size + 2, flag),
        1 => builder.ring_with_products(size, flag),
        2 => builder.linear(4 * size, rng.usize(2 * size..4 * size + 2), 4),
        3 => builder.hashed(24, rng.usize(35..65), 10),
        4 => builder.noisy_parities(8 + size, 2 + usize::from(flag), 2),
        5 => builder.pigeons(size + usize::from(flag), size, 1, encoding),
        6 => builder.pigeons(8 + usize::from(flag), 4, 2, encoding),
        7 => builder.subset_cardinality(size, flag),
        8 => builder.clique_colouring(size + 1, 3 + usize::from(flag), 3),
        9 if size == 3 => builder.blocking_set(rng.usize(3..6)),
        9 => builder.chessboard(4, flag),
        10 => builder.factor(2 * size + usize::from(flag), 1),
        11 => builder.even_colouring(size + 3, flag),
        12 => builder.triples(3 * size + usize::from(flag)),
        13 => builder.binary_pigeons(size + 1 + usize::from(flag) * 3, 2 + usize::from(flag)),
        14 => builder.ramsey(size + 2, 3, 3 + usize::from(flag && size == 5)),
        15 => builder.colouring(3 * size, 4 * size, size + usize::from(rng.bool()), size, flag),
        16 => builder.pigeons(3 + usize::from(flag), 3, 1, Encoding::Direct).with_xors(),
        17 => builder.modular([3, 3, 5][size - 3], size + 2, size + 3, flag),
        18 => builder.noise(12, rng.usize(30..70), 3).linear(4 * size, 3 * size, 6),
        19 => builder.like_rows(size - usize::from(flag), 6, rng.usize(4..16)),
        _ => builder.symmetric(4 * size, rng.usize(4..16)),
    };
    if rng.bool() {
        builder.noise(rng.usize(..4), rng.usize(1..8), rng.usize(1..5));
    }
    builder.shuffled()
}

fn column(grid: &[Vec<i32>], at: usize) -> Vec<i32> {
    grid.iter().map(|row| row[at]).collect()
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|i| (0..i).map(move |j| (i, j)))
}

fn negated(lits: &[i32]) -> Vec<i32> {
    lits.iter().map(|lit| -lit).collect()
}

fn subsets(lits: &[i32], len: usize) -> Vec<Vec<i32>> {
    let Some(rest) = len.checked_sub(1) else { return vec![Vec::new()] };
    let ending = |last: usize| {
        subsets(&lits[..last], rest)
            .into_iter()
            .map(move |start| [start, vec![lits[last]]].concat())
    };
    (rest..lits.len()).flat_map(ending).collect()
}
