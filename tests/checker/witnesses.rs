//! DSR proofs, and DRAT lemmas that look like them.

use satsolve::formula::Lit;
use satsolve::input::Formula;

use super::*;
use crate::reference::is_implied;

const VARIABLES: i32 = 5;

/// A step over variables of its own, whose witness shows that the proof is DSR.
const OPENING: [i32; 7] = [20, 20, 20, 21, 22, 22, 21];

/// A clause, the literals that its witness makes true, and the pairs of a variable and its image.
struct Witnessed {
    clause: Clause,
    values: Clause,
    pairs: Vec<[i32; 2]>,
}

impl Witnessed {
    fn random(rng: &mut Rng) -> Witnessed {
        let mut lits: Clause =
            (1..=VARIABLES).map(|var| if rng.bool() { var } else { -var }).collect();
        rng.shuffle(&mut lits);
        let clause = lits[..rng.usize(1..3)].to_vec();
        let flip = |lit: i32, rng: &mut Rng| if rng.bool() { lit } else { -lit };
        let (fixed, moved) = lits[1..].split_at(rng.usize(..3));
        let values = fixed.iter().map(|&lit| flip(lit, rng)).collect();
        let [a, b] = [if rng.bool() { lits[0] } else { moved[1] }, flip(moved[0], rng)];
        Witnessed { clause, values, pairs: [[a, b], [b, a]][..rng.usize(1..3)].to_vec() }
    }

    fn line(&self) -> Drat {
        let pivot = &self.clause[..1];
        Drat::Add([&self.clause, pivot, &self.values, pivot, self.pairs.as_flattened()].concat())
    }

    /// What the witness leaves of `clause`, unless it satisfies it.
    fn image(&self, clause: &[i32]) -> Option<Clause> {
        let is_true = |lit| lit == self.clause[0] || self.values.contains(&lit);
        let mut image = Vec::new();
        for &lit in clause {
            match self.pairs.iter().find(|[from, _]| from.abs() == lit.abs()) {
                Some([from, to]) => image.push(lit / from * to),
                None if is_true(lit) => return None,
                None => image.extend((!is_true(-lit)).then_some(lit)),
            }
        }
        Some(image)
    }

    /// Redundancy as it is defined, for `clauses` that fix no literal.
    fn holds(&self, clauses: &[Clause]) -> bool {
        let mut images = clauses.iter().chain([&self.clause]).filter_map(|it| self.image(it));
        images.all(|image| is_implied(clauses, &[&self.clause[..], &image].concat()))
    }
}

fn formula(rng: &mut Rng) -> Vec<Clause> {
    let clause = |rng: &mut Rng| {
        let vars = rng.choose_multiple(1..=VARIABLES, 3);
        let len = rng.usize(2..4);
        vars[..len].iter().map(|&var| if rng.bool() { var } else { -var }).collect()
    };
    (0..rng.usize(2..9)).map(|_| clause(rng)).collect()
}

#[test]
fn a_witness_is_judged_as_by_the_definition() {
    let mut verdicts = [0; 2];
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let (formula, step) = (formula(&mut rng), Witnessed::random(&mut rng));
        let proof = [Drat::Add(OPENING.to_vec()), step.line()];
        let bytes = encode_drat(&proof, ENCODINGS[seed as usize % 2]);
        let found =
            check::check_every_lemma(&Cnf::from_dimacs(&formula), &bytes, Strictness::Strict);
        assert_eq!(found.is_ok(), step.holds(&formula), "{found:?}\n{formula:?}\n{proof:?}");
        verdicts[usize::from(found.is_ok())] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

/// Each step is kept only if it holds, so the proofs get as far as sound steps can take them.
#[test]
fn witnesses_refute_no_assumption_that_has_a_model() {
    let (mut refuted, mut lost) = (0, 0);
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let (formula, assumed) = (formula(&mut rng), rng.i32(1..=VARIABLES));
        let (mut clauses, mut proof) = (formula.clone(), vec![Drat::Add(OPENING.to_vec())]);
        for _ in 0..20 {
            let step = Witnessed::random(&mut rng);
            if step.holds(&clauses) {
                proof.push(step.line());
                clauses.push(step.clause);
            }
        }
        let has_model = is_satisfiable(&[&formula[..], &[vec![assumed]]].concat());
        lost += usize::from(has_model && is_implied(&clauses, &[-assumed]));
        let (bytes, read) =
            (encode_drat(&proof, Encoding::Text), Formula::from(Cnf::from_dimacs(&formula)));
        for mode in [Mode::Backward, Mode::Forward(Strictness::Lenient)] {
            let reader = ProofReader::detect(&bytes[..], formula.len()).unwrap();
            let assumptions = [Lit::from_dimacs(assumed).unwrap()];
            let found = check::check_assuming(
                &read,
                &assumptions,
                false,
                reader,
                mode,
                &mut Monitor::default(),
            );
            assert!(found.is_err() || !has_model, "{assumed}\n{formula:?}\n{proof:?}");
            refuted += usize::from(found.is_ok());
        }
    }
    assert!(refuted > 20 && lost > 20, "{refuted} {lost}");
}

#[test]
fn a_drat_lemma_may_repeat_its_first_literal() {
    let mut repeated = 0;
    for (mut rng, formula, mut proof, encoding) in cases(300) {
        for step in &mut proof {
            if let Drat::Add(lits) = step
                && let Some(&first) = lits.first()
                && !lits.iter().any(|lit| lits.contains(&-lit))
            {
                lits.insert(rng.usize(1..=lits.len()), first);
                repeated += 1;
            }
        }
        let (cnf, bytes) = (Cnf::from_dimacs(&formula), encode_drat(&proof, encoding));
        let summary = check::check_every_lemma(&cnf, &bytes, Strictness::Strict).unwrap();
        assert_eq!(
            (summary.refuted, summary.witnessed),
            (!is_satisfiable(&formula), 0),
            "{proof:?}"
        );
        assert_eq!(run(&formula, &bytes, Mode::Elaborate).is_ok(), summary.refuted);
    }
    assert!(repeated > 1000, "{repeated}");
}

#[test]
fn a_line_with_two_readings_gets_the_one_that_holds() {
    let cnf = Cnf::from_dimacs([[1, 2], [-1, -2], [3, 4]]);
    let cases = [
        ("1 1 1 2 3 0", Some(0)),
        ("3 3 -3 0", Some(0)),
        ("5 5 6 -6 0", Some(0)),
        ("5 6 5 -6 0", Some(1)),
        ("-3 -3 1 -1 0", Some(0)),
        ("1 1 -2 0", Some(1)),
        ("1 -2 1 1 1 2 2 1 0", Some(1)),
        ("1 1 0", None),
        ("1 1 3 0", None),
    ];
    for (line, witnessed) in cases {
        let found = check::check_every_lemma(&cnf, line.as_bytes(), Strictness::Strict);
        assert_eq!(found.ok().map(|summary| summary.witnessed), witnessed, "{line}");
    }
}
