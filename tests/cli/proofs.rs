//! Every proof format: alone, from threads, under assumptions and for incremental files.

use satsolve::generate;

use crate::{Ended, Folder};

/// The flags of each format that `check` reads, and its name for the format.
const FORMATS: [(&str, &str); 8] = [
    ("--binary", "binary DRAT"),
    ("--no-binary", "text DRAT"),
    ("--lrat", "binary LRAT"),
    ("--lrat --no-binary", "text LRAT"),
    ("--lrat-extended", "binary LRAT"),
    ("--lrat-extended --no-binary", "text LRAT"),
    ("--sr", "binary D"),
    ("--sr --no-binary", "text D"),
];

/// The last of the five pigeons of `unsat.cnf` needs a hole only if variable 21 is true.
const OPTIONAL_PIGEON: [&str; 2] = ["\n17 18 19 20 0", "\n17 18 19 20 -21 0"];

impl Ended {
    #[track_caller]
    fn verifies(self, part: &str) -> Ended {
        let is_verified = self.status.success() && self.answers() == ["VERIFIED"];
        assert!(is_verified && self.stdout.contains(part), "'{part}' is not in {self:?}");
        self
    }

    #[track_caller]
    fn rejects(self, part: &str) {
        let is_rejected = self.status.code() == Some(1) && self.answers() == ["NOT VERIFIED"];
        assert!(is_rejected && self.stdout.contains(part), "'{part}' is not in {self:?}");
    }
}

/// The clauses of `unsat.cnf` with [`OPTIONAL_PIGEON`], without a header.
fn guarded_clauses(folder: &Folder) -> String {
    let text = folder.text("unsat.cnf");
    assert!(text.contains(OPTIONAL_PIGEON[0]));
    text.replace(OPTIONAL_PIGEON[0], OPTIONAL_PIGEON[1]).split_once('\n').unwrap().1.to_owned()
}

/// `formula` with its first clause made a tautology, so that every clause keeps its id.
fn weakened(formula: &str) -> String {
    let (header, rest) = formula.split_once('\n').unwrap();
    format!("{header}\n1 -1 0\n{}", rest.split_once('\n').unwrap().1)
}

#[test]
fn formats_with_new_variables_keep_structural_reasoning_and_their_proofs_fit_no_other_formula() {
    let folder = Folder::new();
    let cases = [
        (generate::pigeonhole(12), "--no-symmetry"),
        (generate::pigeonhole(12), "--no-counting"),
        (generate::tseitin(40, 4, 1), "--no-symmetry"),
    ];
    for (cnf, options) in cases {
        folder.write_cnf("f.cnf", &cnf.unwrap());
        folder.write("weak.cnf", weakened(&folder.text("f.cnf")));
        folder.run("weak.cnf").exits(10);
        for (flags, name) in
            FORMATS.into_iter().filter(|(flags, _)| !flags.split(' ').any(|it| it == "--lrat"))
        {
            folder.run(&format!("f.cnf proof -c 2000 {flags} {options}")).exits(20);
            for mode in ["", "--forward=strict"] {
                folder.run(&format!("check f.cnf proof {mode}")).verifies(name);
                folder.run(&format!("check weak.cnf proof {mode}")).rejects("");
            }
        }
    }
}

#[test]
fn sr_writes_a_symmetry_as_one_line_that_only_its_witness_justifies() {
    let folder = Folder::new();
    folder.write_cnf("f.cnf", &generate::pigeonhole(8).unwrap());
    folder.run("f.cnf drat --no-counting --no-binary").exits(20);
    folder.run("f.cnf proof --no-counting --sr").exits(20);
    folder.run("check f.cnf proof --core core").verifies("binary DSR");
    folder.run("core").exits(20);
    folder.run("check f.cnf proof --lrat-out lrat").exits(1).complains("LRAT cannot express");

    folder.run("f.cnf proof --no-counting --sr --no-binary").exits(20);
    folder.run("check f.cnf proof").verifies("text DSR");
    let proof = folder.text("proof");
    assert!(10 * proof.lines().count() < folder.text("drat").lines().count());
    let has_witness =
        |line: &&str| line.split(' ').skip(1).any(|word| line.split(' ').next() == Some(word));
    let line = proof.lines().filter(has_witness).nth(1).unwrap();
    let without_last_pair = line.rsplitn(4, ' ').last().unwrap().to_owned() + " 0";
    folder.write("forged", proof.replacen(line, &without_last_pair, 1));
    folder.run("check f.cnf forged --forward").rejects("the witness does not make");
}

#[test]
fn threads_write_one_proof_in_every_clausal_format() {
    let folder = Folder::new();
    let cases = [
        (generate::multiplier_miter(5), "--no-sweep"),
        (generate::uniform(120, 600, 3, 1), "--no-local"),
        (generate::pigeonhole(6), "--no-counting"),
    ];
    for (cnf, options) in cases {
        folder.write_cnf("f.cnf", &cnf.unwrap());
        for (flags, name) in FORMATS.into_iter().step_by(2) {
            folder.run(&format!("f.cnf proof --threads=3 {flags} {options}")).exits(20);
            folder.run("check f.cnf proof --forward").verifies(name);
        }
    }
    folder.run("f.cnf proof --threads=3 --veripb").exits(20);
}

#[test]
fn a_proof_under_assumptions_refutes_those_alone() {
    let folder = Folder::new();
    folder.write("f.cnf", guarded_clauses(&folder));
    for (flags, name) in FORMATS.into_iter().chain([("--idrup", "IDRUP")]) {
        folder.run(&format!("f.cnf proof --assume 21 {flags}")).exits(20);
        for mode in ["", "--forward"] {
            let check =
                |assumed| folder.run(format!("check f.cnf proof {assumed}{mode}").trim_end());
            check("--assume 21 ").verifies(name);
            check("--assume -21 ").rejects("");
            check("").rejects("");
        }
    }
    folder.run("f.cnf --assume 21 --verify").exits(20);
    folder.write("out", folder.run("f.cnf --assume 1").exits(10).stdout);
    folder.run("check f.cnf out --assume 1").verifies("model");
    folder.run("check f.cnf out --assume -1").rejects("does not satisfy");
}

#[test]
fn a_step_that_changes_an_assumed_variable_is_rejected() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 1\n1 2 0\n");
    for proof in ["1 0\nd 1 2 0\n", "2 1 0 0\n", "1 1 1 2 2 0\n1 0\n"] {
        folder.pipe(proof, "check f.cnf - --assume -1").rejects("");
        folder.pipe(proof, "check f.cnf - --assume -1 --forward").rejects("");
    }
}

#[test]
fn a_proof_for_cubes_refutes_each_of_them() {
    let folder = Folder::new();
    let file = format!("p inccnf\n{}a 21 1 0\na 21 -1 0\n", guarded_clauses(&folder));
    folder.write("f.icnf", &file);
    folder.write("more.icnf", file + "a 1 0\n");
    for (flags, name) in FORMATS {
        folder.run(&format!("f.icnf proof --cubes {flags}")).exits(20);
        folder.run("check f.icnf proof --cubes").verifies(name);
        folder.run("check more.icnf proof --cubes").rejects("the assumptions `1 0`");
    }
    folder.run("f.icnf --cubes --verify").exits(20);
    folder.write("out", folder.run("more.icnf --cubes").exits(10).stdout);
    folder.run("check more.icnf out --cubes").verifies("model");
    folder.run("check f.icnf out --cubes").rejects("none of the `a` lines");
}

#[test]
fn an_incremental_file_is_checked_query_by_query() {
    let folder = Folder::new();
    let file =
        format!("p inccnf\n{}a 1 0\na 21 0\n-1 0\na 1 0\n21 0\na 0\n", guarded_clauses(&folder));
    folder.write("f.icnf", file);
    let ended = folder.run("f.icnf proof");
    assert_eq!(ended.answers(), ["SATISFIABLE", "UNSATISFIABLE", "UNSATISFIABLE", "UNSATISFIABLE"]);
    assert_eq!(folder.run("f.icnf proof").answers().len(), 4, "the proof may be replaced");
    folder.run("check f.icnf proof").verifies("1 satisfiable and 3 unsatisfiable");
    folder.run("check f.icnf proof --cubes").exits(2).complains("not IDRUP");
    folder.run("f.icnf other --lrat").exits(1).complains("IDRUP");

    let proof = folder.text("proof");
    let without_lemmas: String =
        proof.split_inclusive('\n').filter(|line| !line.starts_with('l')).collect();
    let forgeries = [
        (proof.replacen("m 1 ", "m -1 ", 1), "query 1: this is no model"),
        (proof.replacen("q 1 0\n", "i -1 0\nq 1 0\n", 1), "not the formula's next clause"),
        (proof.replacen("q 1 0\n", "q 1 0\nl -1 0\n", 1), "does not imply this lemma"),
        (proof.replacen("q 21 0", "q 21 1 0", 1), "query 2: this is not the formula's next query"),
        (proof.replacen("s SATISFIABLE", "s UNSATISFIABLE", 1), "out of place"),
        (without_lemmas, "query 2: these assumptions are not shown to fail"),
        (proof[..proof.rfind("s UNSAT").unwrap()].to_owned(), "query 4 has no answer"),
    ];
    for (forged, cause) in forgeries {
        folder.pipe(forged, "check f.icnf -").rejects(cause);
    }
}
