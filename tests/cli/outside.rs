//! What proofs must be like for other checkers, and what ours must read of other solvers.

use std::collections::{BTreeMap, BTreeSet};

use satsolve::formula::{Cnf, Lit, Var};

use crate::Folder;

fn verified(folder: &Folder, args: &str) -> String {
    let ended = folder.run(&format!("check {args}"));
    assert_eq!(ended.answers(), ["VERIFIED"], "{ended:?}");
    ended.stdout
}

/// Each line of a text proof: whether it deletes, and its numbers up to the first zero.
fn steps(text: &str) -> impl Iterator<Item = (bool, Vec<i32>)> {
    text.lines().map(|line| {
        let numbers = line.split(' ').filter_map(|word| word.parse().ok());
        (line.starts_with('d'), numbers.take_while(|&number| number != 0).collect())
    })
}

/// Whether a variable above `variables` begins a lemma after all its clauses were deleted.
fn reuses_names(drat: &str, variables: u32) -> bool {
    let mut clauses = BTreeMap::new();
    steps(drat).any(|(deletes, lits)| {
        let new = lits.iter().map(|lit| lit.unsigned_abs()).filter(|&var| var > variables);
        new.fold(false, |is_reused, var| {
            let is_back = clauses.get(&var) == Some(&0) && var == lits[0].unsigned_abs();
            *clauses.entry(var).or_insert(0) += if deletes { -1 } else { 1 };
            is_reused || is_back
        })
    })
}

#[test]
fn names_are_not_used_again_under_assumptions() {
    let folder = Folder::new();
    folder.run("unsat.cnf proof --no-binary").exits(20);
    assert!(reuses_names(&folder.text("proof"), 20));
    let ended = folder.run("unsat.cnf proof --no-binary --assume 1").exits(20);
    assert_eq!(ended.counter("counting_refutations"), Some(1));
    assert!(!reuses_names(&folder.text("proof"), 20));
}

#[test]
fn lrat_from_drat_defines_each_name_once() {
    let folder = Folder::new();
    folder.run("unsat.cnf proof").exits(20);
    verified(&folder, "unsat.cnf proof --lrat-out lrat --no-binary");
    verified(&folder, "unsat.cnf lrat");
    let (mut clauses, mut drat) = (BTreeMap::new(), String::new());
    for line in folder.text("lrat").lines() {
        let (id, rest) = line.split_once(' ').unwrap();
        match rest.strip_prefix("d ") {
            Some(ids) => drat
                .extend(ids.split(' ').filter_map(|id| Some(format!("d {}\n", clauses.get(id)?)))),
            None => {
                drat += &format!("{}\n", clauses.entry(id.to_owned()).or_insert(rest.to_owned()))
            }
        }
    }
    assert!(drat.contains(" 21 ") && !reuses_names(&drat, 20));
}

/// That the edges of a complete graph have two colours, with no triangle of one and no four-clique of the other.
fn ramsey(vertices: i32) -> Cnf {
    let edge = |a: i32, b: i32| b * (b - 1) / 2 + a + 1;
    let cliques = (0u32..1 << vertices).filter(|set| [3, 4].contains(&set.count_ones()));
    Cnf::from_dimacs(cliques.map(|set| {
        let members: Vec<i32> = (0..vertices).filter(|at| set >> at & 1 == 1).collect();
        let sign = if members.len() == 3 { -1 } else { 1 };
        let pairs = members
            .iter()
            .flat_map(|&b| members.iter().filter(move |&&a| a < b).map(move |&a| (a, b)));
        pairs.map(|(a, b)| sign * edge(a, b)).collect::<Vec<i32>>()
    }))
}

#[test]
fn a_proof_for_the_written_formula_can_follow_any_first_one() {
    let folder = Folder::new();
    folder.write_cnf("ramsey.cnf", &ramsey(9));
    for (first, second, counter) in [
        ("-c 0", "", "symmetries"),
        ("-c 0 --sr", "--sr", "symmetries"),
        ("-c 300 --no-structure", "--sr", "tree_leaves"),
        ("-c 300 --plain", "--sr", "conflicts"),
        (
            "-c 1000 --plain --threads=2 --deterministic --share-interval=9000",
            "",
            "helper_conflicts",
        ),
    ] {
        let ended = folder.run(&format!("ramsey.cnf first -o small.cnf {first}")).exits(0);
        assert!(ended.counter(counter).is_some(), "{first}");
        folder.run(format!("small.cnf second {second}").trim()).exits(20);
        folder.write("both", [folder.bytes("first"), folder.bytes("second")].concat());
        verified(&folder, "ramsey.cnf both --forward");
    }
}

/// Pigeons and holes, where each hole has a ladder of variables: whether one of the first pigeons is in it.
fn ladder_pigeonhole(holes: usize) -> Cnf {
    let sits = |pigeon: usize, hole: usize| Var::new(2 * (pigeon * holes + hole)).positive();
    let taken = |pigeon: usize, hole: usize| Var::new(2 * (pigeon * holes + hole) + 1).positive();
    let mut cnf = Cnf::default();
    for pigeon in 0..=holes {
        cnf.add_clause(&(0..holes).map(|hole| sits(pigeon, hole)).collect::<Vec<Lit>>());
        for hole in 0..holes {
            cnf.add_clause(&[!sits(pigeon, hole), taken(pigeon, hole)]);
            if let Some(earlier) = pigeon.checked_sub(1).map(|before| taken(before, hole)) {
                cnf.add_clause(&[!earlier, taken(pigeon, hole)]);
                cnf.add_clause(&[!earlier, !sits(pigeon, hole)]);
            }
        }
    }
    cnf
}

#[test]
fn a_long_translation_gives_way_to_a_short_search() {
    let folder = Folder::new();
    let mut cnf = satsolve::generate::pigeonhole(30).unwrap();
    folder.write_cnf("hard.cnf", &cnf);
    assert_eq!(folder.run("hard.cnf proof").exits(20).counter("counting_refutations"), Some(1));
    // The same sum, beside a part that search refutes at once.
    let shift = |lit: &Lit| Var::new(lit.var().index() + 1000).lit(lit.is_positive());
    let easy = satsolve::generate::uniform(20, 400, 3, 0).unwrap();
    easy.clauses()
        .for_each(|clause| cnf.add_clause(&clause.iter().map(shift).collect::<Vec<Lit>>()));
    folder.write_cnf("easy.cnf", &cnf);
    assert_eq!(
        folder.run("easy.cnf proof --no-trial").exits(20).counter("outweighed_steps"),
        Some(1)
    );
    folder.write_cnf("ladder.cnf", &ladder_pigeonhole(8));
    for name in ["easy.cnf", "ladder.cnf"] {
        folder.run(&format!("{name} proof --verify")).exits(20);
        assert!(folder.bytes("proof").len() < 1 << 20);
    }
}

#[test]
fn keep_new_deletes_no_lemma_that_began_with_a_new_variable() {
    let folder = Folder::new();
    folder.run("generate tseitin 20 -o tseitin.cnf");
    for (flag, deletes_some) in [("--sr", true), ("--sr --keep-new", false)] {
        folder.run(&format!("tseitin.cnf proof --no-binary {flag}")).exits(20);
        verified(&folder, "tseitin.cnf proof");
        let (mut new, mut is_deleted) = (BTreeSet::new(), false);
        for (deletes, lits) in steps(&folder.text("proof")) {
            let set: BTreeSet<i32> = lits.iter().copied().collect();
            is_deleted |= deletes && new.contains(&set);
            new.extend((!deletes && lits.first().is_some_and(|lit| lit.abs() > 40)).then_some(set));
        }
        assert_eq!(is_deleted, deletes_some);
    }
}

#[test]
fn a_first_witness_that_reads_as_a_clause_is_verified() {
    let folder = Folder::new();
    // As a clause, the line is `1 2`, which holds too but refutes nothing.
    folder.write("f.cnf", "p cnf 3 5\n1 2 -3 0\n-2 3 0\n-1 2 0\n-2 -3 0\n2 3 0\n");
    folder.write("proof", "1 1 2 0\n0\n");
    assert!(verified(&folder, "f.cnf proof").contains("DSR"));
}

#[test]
fn incremental_proofs_may_give_up_and_have_other_headers() {
    let folder = Folder::new();
    let clauses = folder
        .text("hard.cnf")
        .lines()
        .skip(1)
        .map(|line| format!("i {line}\n"))
        .collect::<String>();
    folder.write("f.icnf", format!("p icnf\n{clauses}q 0\ns UNKNOWN\nq 1 -1 0\n"));
    assert_eq!(folder.run("f.icnf proof -c 3").answers(), ["UNKNOWN", "UNSATISFIABLE"]);
    assert!(verified(&folder, "f.icnf proof").contains("without an answer: 1"));
    folder.write("binary", b"i\x02\x04\0q\0");
    assert!(folder.run("check f.icnf binary").stdout.contains("binary IDRUP"));
}

#[test]
fn a_minimal_core_is_found_where_selectors_hide_the_structure() {
    let folder = Folder::new();
    folder.write_cnf("pigeons.cnf", &satsolve::generate::pigeonhole(12).unwrap());
    folder.run("pigeons.cnf --core core --minimal").exits(20);
    assert_eq!(folder.text("core"), folder.text("pigeons.cnf"));
}
