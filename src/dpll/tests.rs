//! For each rule, a formula on which it does what its description says and the others do not.

use super::lemmas::Lemmas;
use super::*;
use crate::budget::{Budget, Stop};
use crate::formula::{Cnf, Lit};
use crate::options::Options;

type Clauses = Vec<Vec<i32>>;

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

/// What `rule` makes of the root, and what it assigns there.
fn visit(rule: &str, clauses: &Clauses, memo: &[i32], seed: u64) -> (NodeEnd, Vec<i32>) {
    let mut options = Options::default();
    options.set(if rule == "hybrid" { "engine" } else { "branch" }, rule).unwrap();
    let (cnf, stop) = (Cnf::from_dimacs(clauses), Stop::default());
    let mut strategy = Classic::new(&cnf, &options.engines, seed);
    let mut log = Log {
        lemmas: &mut Lemmas::default(),
        proof: &mut Default::default(),
        stats: &mut Default::default(),
        budget: &mut Budget::new(u64::MAX, &stop),
    };
    let mut node = Node::new(cnf.clone());
    assert_eq!(node.reduce(Some(&Residual::new(&cnf)), log.budget), None);
    let verdict = strategy.visit(&mut node, &memo.iter().copied().map(lit).collect(), &mut log);
    (verdict, node.trail.lits().iter().map(|lit| lit.to_dimacs()).collect())
}

fn verdict(rule: &str, clauses: &Clauses) -> NodeEnd {
    visit(rule, clauses, &[], 0).0
}

fn branch(number: i32) -> NodeEnd {
    NodeEnd::Branch(lit(number))
}

/// `core`, and for each `(literal, length, count)` that many clauses of that length in which the
/// literal meets variables that occur nowhere else. Two long clauses keep all from being pure.
fn formula(core: &[&[i32]], occurrences: &[(i32, usize, usize)]) -> Clauses {
    let mut clauses: Clauses = core.iter().map(|clause| clause.to_vec()).collect();
    let mut fresh = 10..;
    for &(lit, length, count) in occurrences {
        for _ in 0..count {
            clauses.push([lit].into_iter().chain(fresh.by_ref().take(length - 1)).collect());
        }
    }
    clauses.extend([1, -1].map(|sign| (1..fresh.start).map(|var| sign * var).collect()));
    clauses
}

#[test]
fn the_counting_rules_weigh_differently() {
    let clauses = formula(&[], &[(1, 2, 5), (2, 2, 2), (-2, 2, 2), (-2, 3, 1), (-3, 3, 6)]);
    assert_eq!(verdict("bohm", &clauses), branch(-2), "balance in the shortest clauses");
    assert_eq!(verdict("eisele", &clauses), branch(1), "most binary clauses");
    assert_eq!(verdict("greedy", &clauses), branch(-3), "most clauses");
}

#[test]
fn bohm_lets_longer_clauses_break_ties_only() {
    let clauses = formula(&[], &[(1, 2, 2), (2, 2, 2), (2, 3, 1), (1, 4, 5), (3, 3, 40)]);
    assert_eq!(verdict("bohm", &clauses), branch(2));
    assert_eq!(verdict("eisele", &clauses), branch(3));
}

#[test]
fn the_random_rule_follows_the_seed() {
    let clauses = formula(&[], &[(1, 2, 5)]);
    let choices = |rule| (0..8).map(|seed| visit(rule, &clauses, &[], seed).0).collect::<Vec<_>>();
    assert_eq!(choices("random"), choices("random"));
    assert!(choices("random").windows(2).any(|pair| pair[0] != pair[1]));
    assert_eq!(choices("greedy"), [branch(1); 8]);
}

#[test]
fn pure_literals_come_before_any_branching() {
    let clauses = vec![vec![1, 2, -3], vec![-1, -2, -3]];
    assert_eq!(visit("bohm", &clauses, &[], 0), (NodeEnd::Revisit, vec![-3]));
}

#[test]
fn stamm_finds_every_path_to_a_negation() {
    let clauses = formula(&[&[-1, 2], &[-2, 3], &[-3, -1]], &[]);
    assert_eq!(visit("stamm", &clauses, &[], 0), (NodeEnd::Revisit, vec![-1]));
    for rule in ["bohm", "dorre"] {
        assert!(matches!(verdict(rule, &clauses), NodeEnd::Branch(_)), "{rule}");
    }
}

#[test]
fn stamm_counts_equivalent_literals_as_one() {
    let clauses = formula(&[&[-1, 2], &[1, -2]], &[(1, 2, 5), (-2, 2, 4), (3, 2, 3), (-3, 2, 3)]);
    assert_eq!(verdict("stamm", &clauses), branch(1));
    assert_eq!(verdict("bohm", &clauses), branch(3));
}

#[test]
fn dorre_checks_only_the_new_binary_clauses() {
    let clauses = formula(&[&[1, 4], &[-1, 2], &[-2, 3], &[-3, -1]], &[]);
    assert_eq!(visit("dorre", &clauses, &[], 0), (NodeEnd::Revisit, vec![-1]));
    assert_eq!(verdict("eisele", &clauses), branch(-1));
    assert_eq!(visit("dorre", &clauses, &[1, 4, -1, 2, -3, -1], 0).0, branch(-1));
}

#[test]
fn pretolani_solves_a_horn_formula_without_branching() {
    let clauses = vec![vec![-1, -2, 3], vec![-3, 1], vec![-1, 2], vec![-2, -3]];
    assert_eq!(visit("pretolani", &clauses, &[], 0), (NodeEnd::Satisfied, vec![-1, -2, -3]));
    assert!(matches!(verdict("stamm", &clauses), NodeEnd::Revisit));
    assert!(matches!(verdict("bohm", &clauses), NodeEnd::Branch(_)));
}

#[test]
fn pretolani_splits_the_negative_clause_that_refutes_the_reduction() {
    // The reduction keeps 2 and 4, whose negations are rarer than those of 1 and 3.
    let clauses =
        vec![vec![1, 2], vec![3, 4], vec![-1, -3], vec![-4, -2], vec![-3, -1, 5], vec![-5, 1]];
    assert_eq!(verdict("pretolani", &clauses), branch(-4));
    assert_eq!(visit("pretolani", &clauses, &[-3, -1], 0).0, branch(-3), "an unfinished split");
}

#[test]
fn pretolanis_relaxation_sees_ternary_clauses() {
    let clauses =
        formula(&[&[-1, 2], &[-1, 3], &[-1, -2, -3], &[1, 4], &[1, 5], &[1, -4, -5]], &[]);
    assert_eq!(verdict("pretolani", &clauses), NodeEnd::Refuted);
    assert!(matches!(verdict("stamm", &clauses), NodeEnd::Branch(_)));
}

#[test]
fn purdom_probes_with_the_more_frequent_signs() {
    let clauses = vec![vec![1, -2], vec![-1, -2, 3], vec![1, 2, 3], vec![1, -3]];
    assert_eq!(visit("purdom", &clauses, &[], 0), (NodeEnd::Satisfied, vec![1, -2, 3]));
    assert!(matches!(verdict("bohm", &clauses), NodeEnd::Branch(_)));
}

#[test]
fn purdom_attacks_the_shortest_clause_of_the_rarer_kind() {
    // Variable 5 is the most frequent in negative clauses, but 2 leads in the shortest.
    let mut clauses = vec![vec![-1, -2], vec![-2, -3, -5], vec![-3, -4, -5], vec![-4, -5, -6]];
    clauses.extend(vec![vec![1, 2, 3, 4, 5, 6]; 5]);
    clauses.push(vec![4, 6]);
    assert_eq!(verdict("purdom", &clauses), branch(2));
    assert_eq!(verdict("bohm", &clauses), branch(4));
}

#[test]
fn hybrid_follows_the_walk_where_counting_misleads() {
    // Each value of 1 makes two more variables contradictory, but true does so twice over.
    let contradiction = |guard: i32, a: i32| {
        [[a, a + 1], [a, -a - 1], [-a, a + 1], [-a, -a - 1]].map(|[x, y]| vec![guard, x, y])
    };
    let mut clauses = [contradiction(-1, 2), contradiction(-1, 4), contradiction(1, 6)].concat();
    clauses.extend(vec![vec![1, 2, 4]; 9]);
    assert_eq!(verdict("greedy", &clauses), branch(1));
    assert_eq!(verdict("hybrid", &clauses), branch(-1));
}
