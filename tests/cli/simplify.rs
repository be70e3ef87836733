//! `--simplify-only`, the map, and `satsolve extend`.

use fastrand::Rng;
use satsolve::generate;

use crate::Folder;

/// A formula, and its map as the first release with maps wrote it. Both must stay as they are.
const SAMPLE: &str = "p cnf 5 6\n1 2 0\n-1 3 0\n-2 -3 0\n4 0\n-4 1 5 0\n-5 2 3 0\n";
const MAP_1: &str = include_str!("version-1.map");

#[test]
fn a_map_of_version_1_is_read() {
    let folder = Folder::new();
    folder.write("f.cnf", SAMPLE);
    folder.write("map", MAP_1);
    for answer in ["s SATISFIABLE\nv -1 2 -3 -4 -5 0\n", "SAT\n1 -2 0\n"] {
        folder.write("out", folder.pipe(answer, "extend map").exits(10).stdout);
        assert!(folder.run("check f.cnf out").status.success());
    }
}

#[test]
fn a_map_without_a_header_is_read_as_cadical_means_it() {
    let folder = Folder::new();
    folder.write("map", "3 0 3 0\n1 2 0 1 -4 0\n");
    assert_eq!(
        folder.pipe("v -1 -2 4 0\ns SATISFIABLE", "extend map").exits(10).values(),
        [1, -2, 3, -4, 0]
    );
}

#[test]
fn an_answer_or_a_map_that_does_not_fit_is_an_error() {
    let folder = Folder::new();
    folder.write("map", MAP_1);
    folder.pipe("SAT\n-1 -2 0\n", "extend map").exits(1).complains("no model of the simplified");
    folder.pipe("SAT\n1 -2 9 0\n", "extend map").exits(1).complains("no variable 9");
    folder.pipe("s SATISFIABLE\nv 1 -2", "extend map").exits(1).complains("closing 0");
    folder.pipe("s UNSATISFIABLE\n", "extend map").exits(20);
    folder.pipe("INDET\n", "extend map").exits(0);
    let cut = &MAP_1[..MAP_1.trim_end().rfind('\n').unwrap()];
    for (map, cause) in [
        (cut, "cut short"),
        (&MAP_1.replace("version 1", "version 2"), "later release"),
        (SAMPLE, "line 1"),
    ] {
        folder.write("map", map);
        folder.pipe("SAT\n1 -2 0\n", "extend map").exits(1).complains(cause);
    }
}

#[test]
fn extended_models_satisfy_the_original_under_any_frozen_values() {
    let folder = Folder::new();
    let mut answers = [0; 2];
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let cnf = if seed % 2 == 0 {
            generate::factoring(rng.u128(100..900))
        } else {
            generate::uniform(40, 120, 3, seed)
        };
        folder.write_cnf("f.cnf", &cnf.unwrap());
        let values: Vec<String> =
            (0..3).map(|_| (rng.i32(1..=20) * [1, -1][rng.usize(..2)]).to_string()).collect();
        let values = values.join(",");
        let simplified =
            folder.run(&format!("f.cnf --simplify-only --freeze {values} -o small -e map"));
        assert_eq!(simplified.counter("decisions"), None);
        let (expected, found) = [
            folder.run(&format!("f.cnf --assume {values}")),
            folder.run(&format!("small --assume {values}")),
        ]
        .into();
        assert_eq!(expected.status.code(), found.status.code(), "seed {seed}");
        answers[usize::from(found.status.code() == Some(10))] += 1;
        if found.status.code() == Some(10) {
            let extended = folder.pipe(found.stdout, "extend map").exits(10);
            assert!(values.split(',').all(|lit| extended.values().contains(&lit.parse().unwrap())));
            assert!(folder.pipe(extended.stdout, "check f.cnf -").status.success(), "seed {seed}");
        }
    }
    assert!(answers.iter().all(|&count| count > 5), "{answers:?}");
}

#[test]
fn the_map_of_a_stopped_search_covers_added_variables() {
    let folder = Folder::new();
    folder.write_cnf("f.cnf", &generate::colouring(60, 700, 9, 1).unwrap());
    let ended =
        folder.run("f.cnf -d 0 --no-lucky --no-structure --engine=cdcl -o small -e map").exits(0);
    assert!(ended.counter("factored").is_some());
    let extended = folder.pipe(folder.run("small").exits(10).stdout, "extend map").exits(10);
    assert_eq!(extended.values().len(), 60 * 9 + 1);
    assert!(folder.pipe(extended.stdout, "check f.cnf -").status.success());
}

#[test]
fn a_proof_for_the_simplified_formula_completes_ours() {
    let folder = Folder::new();
    folder.write_cnf("f.cnf", &generate::multiplier_miter(6).unwrap());
    let ended = folder.run("f.cnf first --simplify-only --no-sweep -o small").exits(0);
    assert!(ended.counter("eliminated") > Some(50));
    folder.run("small second").exits(20);
    folder.write("both", [folder.bytes("first"), folder.bytes("second")].concat());
    assert!(folder.run("check f.cnf both --forward").status.success());
}
