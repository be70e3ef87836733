//! Easy formulas of shapes that users write every day. Each grows in proportion to `scale`, and has
//! about as many clauses.

use fastrand::Rng;

pub type Clauses = Vec<Vec<i32>>;

/// A name, and how to make the formula at a scale.
pub type Shape = (&'static str, fn(i32) -> Clauses);

pub const SHAPES: [Shape; 10] = [
    ("long-clauses", long_clauses),
    ("wide-or", wide_or),
    ("wide-and", wide_and),
    ("one-selector", one_selector),
    ("at-most-one", at_most_one),
    ("queens", queens),
    ("sudoku", sudoku),
    ("implication-chain", implication_chain),
    ("dependencies", dependencies),
    ("components", components),
];

/// Random clauses of three of the variables from `first` on, which have a model but no lucky one.
fn noise(rng: &mut Rng, first: i32, variables: i32, clauses: i32) -> Clauses {
    let mut clause = || {
        let mut lits = [0; 3];
        while lits[0] == lits[1] || lits[0] == lits[2] || lits[1] == lits[2] {
            lits.fill_with(|| first + rng.i32(0..variables));
        }
        lits.iter().map(|&var| if rng.bool() { var } else { -var }).collect()
    };
    (0..clauses).map(|_| clause()).collect()
}

/// Adds a small part that takes some thousand conflicts, so that the passes get their turns.
fn with_search(mut clauses: Clauses) -> Clauses {
    let first = 1 + clauses.iter().flatten().map(|lit| lit.abs()).max().unwrap_or(0);
    clauses.extend(noise(&mut Rng::with_seed(3), first, 300, 1170));
    clauses
}

fn pairwise(lits: &[i32]) -> impl Iterator<Item = Vec<i32>> {
    (0..lits.len()).flat_map(move |at| lits[..at].iter().map(move |other| vec![-other, -lits[at]]))
}

fn exactly_one(lits: Vec<i32>, clauses: &mut Clauses) {
    clauses.extend(pairwise(&lits));
    clauses.push(lits);
}

fn long_clauses(scale: i32) -> Clauses {
    let mut rng = Rng::with_seed(1);
    with_search(
        (0..3)
            .map(|_| (1..=scale).map(|var| if rng.bool() { var } else { -var }).collect())
            .collect(),
    )
}

/// An OR gate over `scale` inputs, each of which excludes its neighbour, under a free output.
fn wide_or(scale: i32) -> Clauses {
    let output = scale + 1;
    let mut clauses = vec![(1..=scale).chain([-output]).collect()];
    clauses.extend((1..=scale).map(|input| vec![-input, output]));
    clauses.extend((1..scale).step_by(8).map(|input| vec![-input, -input - 1]));
    with_search(clauses)
}

/// An AND gate that must be false, over inputs that are small gates themselves.
fn wide_and(scale: i32) -> Clauses {
    let (inputs, mut clauses) = (scale / 4, Clauses::new());
    let output = 3 * inputs + 1;
    for gate in 1..=inputs {
        let (a, b) = (gate + inputs, gate + 2 * inputs);
        clauses.extend([vec![-gate, a, b], vec![gate, -a], vec![gate, -b], vec![-output, gate]]);
    }
    clauses.push((1..=inputs).map(|gate| -gate).chain([output]).collect());
    clauses.extend([vec![-output, output + 1], vec![-output, -output - 1]]);
    with_search(clauses)
}

fn one_selector(scale: i32) -> Clauses {
    let mut clauses = noise(&mut Rng::with_seed(1), 3, scale / 2, scale);
    clauses.iter_mut().for_each(|clause| clause.push(-1));
    clauses.extend([vec![1, 2], vec![1, -2]]);
    with_search(clauses)
}

fn at_most_one(scale: i32) -> Clauses {
    let mut clauses = Clauses::new();
    exactly_one((1..=(2 * scale).isqrt()).collect(), &mut clauses);
    with_search(clauses)
}

fn queens(scale: i32) -> Clauses {
    let side = (0.6 * f64::from(scale)).cbrt() as i32;
    let line = |on: &dyn Fn(i32, i32) -> bool| -> Vec<i32> {
        (0..side * side).filter(|cell| on(cell / side, cell % side)).map(|cell| cell + 1).collect()
    };
    let mut clauses = Clauses::new();
    for index in 0..side {
        exactly_one(line(&|row, _| row == index), &mut clauses);
        clauses.extend(pairwise(&line(&|_, column| column == index)));
    }
    for index in 0..2 * side {
        clauses.extend(pairwise(&line(&|row, column| row + column == index)));
        clauses.extend(pairwise(&line(&|row, column| row - column == index - side)));
    }
    clauses
}

/// A grid with two thirds of its cells given.
fn sudoku(scale: i32) -> Clauses {
    let block = (f64::from(scale) / 2.0).powf(0.125).round() as i32;
    let (side, mut rng, mut clauses) = (block * block, Rng::with_seed(1), Clauses::new());
    let var = |row: i32, column: i32, digit: i32| 1 + (row * side + column) * side + digit;
    for (a, b) in (0..side * side).map(|pair| (pair / side, pair % side)) {
        let in_block =
            |c: i32| var(a / block * block + c / block, a % block * block + c % block, b);
        let groups: [&dyn Fn(i32) -> i32; 4] =
            [&|c| var(a, b, c), &|c| var(a, c, b), &|c| var(c, a, b), &in_block];
        groups.iter().for_each(|group| exactly_one((0..side).map(group).collect(), &mut clauses));
        clauses.extend(
            (rng.u32(..3) > 0).then(|| vec![var(a, b, (a * block + a / block + b) % side)]),
        );
    }
    clauses
}

fn implication_chain(scale: i32) -> Clauses {
    let mut rng = Rng::with_seed(1);
    let mut lits: Vec<i32> = (1..=scale).map(|var| if rng.bool() { var } else { -var }).collect();
    rng.shuffle(&mut lits);
    with_search(lits.windows(2).map(|pair| vec![-pair[0], pair[1]]).collect())
}

/// Packages of five versions, each of which needs ranges of versions of a few earlier packages.
fn dependencies(scale: i32) -> Clauses {
    let (packages, mut rng, mut clauses) = (scale / 25, Rng::with_seed(1), Clauses::new());
    let versions = |package: i32| 5 * package + 1..=5 * package + 5;
    for package in 1..packages {
        clauses.extend(pairwise(&versions(package).collect::<Vec<i32>>()));
        for version in versions(package).flat_map(|version| [version; 3]) {
            // The middle version always does, and early packages are needed most.
            let needed = rng.i32(0..package).min(rng.i32(0..package));
            let range = 5 * needed + rng.i32(1..=3)..=5 * needed + rng.i32(3..=5);
            clauses.push(range.chain([-version]).collect());
        }
    }
    clauses.extend((packages - 50..packages).map(|package| versions(package).collect()));
    clauses
}

fn components(scale: i32) -> Clauses {
    let mut rng = Rng::with_seed(1);
    let mut clauses: Clauses =
        (0..scale / 60).flat_map(|part| noise(&mut rng, 1 + 20 * part, 20, 60)).collect();
    // A hidden model keeps every part satisfiable.
    let hidden: Vec<bool> = (0..=scale).map(|_| rng.bool()).collect();
    clauses.retain(|clause| {
        clause.iter().any(|&lit| hidden[lit.unsigned_abs() as usize] == (lit > 0))
    });
    clauses
}
