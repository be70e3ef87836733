//! Combinatorial formulas: pigeonhole, parity chains, Tseitin's and graph colouring.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{GenerateError, add_parity, below, permutation, require, require_size};
use crate::formula::{Cnf, Lit, Var};

/// Puts `holes + 1` pigeons into `holes` holes, at most one in each. Unsatisfiable.
pub fn pigeonhole(holes: usize) -> Result<Cnf, GenerateError> {
    require(holes >= 1, "there must be at least one hole")?;
    let variables = holes as f64 * (holes as f64 + 1.0);
    require_size(variables, variables * (holes as f64 + 1.0))?;
    let pairs = (0..=holes).flat_map(|pigeon| (0..pigeon).map(move |other| (other, pigeon)));
    Ok(colour_graph(holes + 1, pairs, holes))
}

/// Colours a random graph of `vertices` vertices and `edges` edges with `colours` colours.
/// Variable `v * colours + c + 1` gives vertex `v` the colour `c`, both counted from zero.
pub fn colouring(
    vertices: usize,
    edges: usize,
    colours: usize,
    seed: u64,
) -> Result<Cnf, GenerateError> {
    require(colours >= 1, "there must be at least one colour")?;
    let variables = vertices as f64 * colours as f64;
    require_size(variables, variables + 2.0 * edges as f64 * colours as f64)?;
    let pairs = vertices as u64 * (vertices as u64).saturating_sub(1) / 2;
    require(edges as u64 <= pairs, "there are more edges than pairs of vertices")?;
    let mut rng = Rng::with_seed(seed);
    let mut drawn = FxHashSet::default();
    let graph = std::iter::repeat_with(|| (below(&mut rng, vertices), below(&mut rng, vertices)))
        .filter(|&(a, b)| a < b && drawn.insert((a, b)));
    Ok(colour_graph(vertices, graph.take(edges), colours))
}

fn colour_graph(
    vertices: usize,
    edges: impl Iterator<Item = (usize, usize)>,
    colours: usize,
) -> Cnf {
    let has = |vertex: usize, colour: usize| Var::new(vertex * colours + colour).positive();
    let mut cnf = Cnf::default();
    for vertex in 0..vertices {
        cnf.add_clause(&(0..colours).map(|colour| has(vertex, colour)).collect::<Vec<Lit>>());
    }
    for (a, b) in edges {
        (0..colours).for_each(|colour| cnf.add_clause(&[!has(a, colour), !has(b, colour)]));
    }
    cnf
}

/// Sums `bits` bits modulo two in two random orders, and says that the sums differ.
/// Unsatisfiable.
pub fn parity_chains(bits: usize, seed: u64) -> Result<Cnf, GenerateError> {
    require(bits >= 2, "a chain needs at least two bits")?;
    require_size(3.0 * bits as f64, 24.0 * bits as f64)?;
    let mut rng = Rng::with_seed(seed);
    let mut cnf = Cnf::new(bits);
    for parity in [false, true] {
        let inputs = permutation(&mut rng, bits).into_iter().map(|bit| Var::new(bit).positive());
        let total = inputs.reduce(|sum, input| {
            let next = Var::new(cnf.variables()).positive();
            add_parity(&mut cnf, &[sum, input, next], false);
            next
        });
        cnf.add_clause(&[total.expect("there are bits") ^ parity]);
    }
    Ok(cnf)
}

/// A variable for each edge of a random connected `degree`-regular multigraph, and a parity
/// constraint for each vertex. The parities sum to one while each edge counts twice, so it is
/// unsatisfiable (Urquhart, "Hard Examples for Resolution").
pub fn tseitin(vertices: usize, degree: usize, seed: u64) -> Result<Cnf, GenerateError> {
    require(vertices >= 2, "there must be at least two vertices")?;
    require((2..=16).contains(&degree), "the degree must be from 2 to 16")?;
    require(
        vertices.is_multiple_of(2) || degree.is_multiple_of(2),
        "an odd degree needs an even number of vertices",
    )?;
    let ends = vertices as f64 * degree as f64;
    require_size(ends / 2.0, ends * f64::from(1u32 << (degree - 1)))?;

    let mut rng = Rng::with_seed(seed);
    let mut edges = Vec::new();
    for _ in 0..degree / 2 {
        let cycle = permutation(&mut rng, vertices);
        edges.extend((0..vertices).map(|step| [cycle[step], cycle[(step + 1) % vertices]]));
    }
    if degree % 2 == 1 {
        edges.extend(permutation(&mut rng, vertices).chunks(2).map(|pair| [pair[0], pair[1]]));
    }
    let mut incident = vec![Vec::new(); vertices];
    for (var, edge) in Var::first(edges.len()).zip(edges) {
        edge.into_iter().for_each(|vertex| incident[vertex].push(var.positive()));
    }

    let mut cnf = Cnf::default();
    let mut missing = true;
    for (vertex, lits) in incident.iter().enumerate() {
        let odd = if vertex + 1 == vertices { missing } else { rng.bool() };
        missing ^= odd;
        add_parity(&mut cnf, lits, odd);
    }
    Ok(cnf)
}
