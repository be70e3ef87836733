//! Small formulas of any shape, against brute force.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::judge::{options_from, random_settings, solve_checked};

const VARIABLES: i32 = 10;

fn brute_force(clauses: &[Vec<i32>]) -> bool {
    let holds = |bits: u32, lit: i32| (bits >> (lit.abs() - 1) & 1 == 1) == (lit > 0);
    (0..1 << VARIABLES).any(|bits| clauses.iter().all(|c| c.iter().any(|&lit| holds(bits, lit))))
}

fn formula() -> impl Strategy<Value = Vec<Vec<i32>>> {
    let lit =
        || (1..=VARIABLES, any::<bool>()).prop_map(|(var, sign)| if sign { var } else { -var });
    let clause = prop_oneof![
        1 => prop::collection::vec(lit(), 0..2),
        30 => prop::collection::vec(lit(), 2..3),
        300 => prop::collection::vec(lit(), 3..6),
    ];
    prop::collection::vec(clause, 0..130)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn answers_agree_with_brute_force(clauses in formula(), seed in any::<u64>()) {
        let (is_satisfiable, _) = solve_checked(&clauses, options_from(&random_settings(seed)));
        prop_assert_eq!(is_satisfiable, brute_force(&clauses));
    }
}
