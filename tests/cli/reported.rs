//! Ordinary calls that are easy to get wrong.

use std::fs::{self, File};

use satsolve::input::{Strictness, read_bytes};

use crate::{Ended, Folder};

#[test]
fn lists_of_assumptions_add_up() {
    let folder = Folder::new();
    folder.pipe("p cnf 2 1\n2 1 0\n", "--assume -2 --assume -1").exits(20);
}

#[test]
fn every_file_is_compressed_as_its_suffix_says() {
    let folder = Folder::new();
    let starts: [(&str, &[u8]); 5] = [
        ("gz", b"\x1f\x8b"),
        ("xz", b"\xfd7z"),
        ("lzma", b"\x5d"),
        ("bz2", b"BZh"),
        ("zst", b"\x28\xb5"),
    ];
    for (suffix, start) in starts {
        let run = |args: &str| folder.run(&args.replace('#', suffix));
        run("unsat.cnf p.# --core core.# -o small.# -e map.# -w w.# --result r.# --json j.# --proof-cnf c.#").exits(20);
        run("unsat.cnf lrat.# --lrat").exits(20);
        run("sat.cnf empty.# --lrat").exits(10);
        for args in [
            "generate pigeonhole 3 -o g.#",
            "check core.# p.# --lrat-out l.# --core k.#",
            "check core.# l.#",
            "check c.# lrat.#",
        ] {
            assert!(run(args).status.success(), "{args}");
        }
        for name in
            ["p", "core", "small", "map", "w", "r", "j", "c", "lrat", "empty", "g", "l", "k"]
        {
            assert!(
                folder.bytes(&format!("{name}.{suffix}")).starts_with(start),
                "{name}.{suffix}"
            );
        }
        ["g.#", "k.#", "small.#"].into_iter().for_each(|name| _ = run(name).exits(20));
    }
    folder.run("unsat.cnf proof.7z").exits(1).complains("7z");
}

#[test]
fn the_proof_can_go_to_standard_output() {
    let folder = Folder::new();
    let ended = folder.run("unsat.cnf -");
    assert!(
        ended.status.code() == Some(20) && ended.stdout.ends_with("0\n0\ns UNSATISFIABLE\n"),
        "{ended:?}"
    );
    assert!(folder.pipe(ended.stdout.clone(), "check unsat.cnf -").status.success());
    for name in ["out", "/dev/stdout"].into_iter().filter(|name| cfg!(unix) || *name == "out") {
        let mut command = folder.command(&format!("unsat.cnf {name} --no-binary"));
        let status =
            command.stdout(File::create(folder.0.path().join("out")).unwrap()).status().unwrap();
        assert_eq!((status.code(), folder.text("out")), (Some(20), ended.stdout.clone()));
    }
}

#[test]
fn a_long_option_with_one_dash_creates_no_file() {
    let folder = Folder::new();
    for word in ["-no-pre", "-no-luby", "-elim", "-verb=0", "-solve"] {
        folder.run(&format!("{word} sat.cnf")).exits(2).complains("two dashes");
    }
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 3);
    folder.run("-qnosmall sat.cnf").exits(10);
    assert!(folder.text("small").starts_with("p cnf"));
}

#[test]
fn several_formulas_and_minisats_second_file_are_explained() {
    let folder = Folder::new();
    folder.run("sat.cnf unsat.cnf hard.cnf").exits(2).complains("one formula at a time");
    folder.run("sat.cnf a b").exits(2).complains("one formula at a time");
    assert!(folder.run("sat.cnf res.txt").exits(10).stdout.contains("--result"));
}

#[test]
fn cubes_have_one_answer() {
    let folder = Folder::new();
    let file = "p inccnf\n1 2 0\n-2 0\na 2 0\na 1 0\na -1 0\n";
    assert_eq!(folder.pipe(file, "").status.code(), Some(20));
    assert_eq!(folder.pipe(file, "--cubes").exits(10).values(), [1, -2, 0]);
    folder.pipe(file.replace("a 1 0\n", ""), "--cubes").exits(20);
    folder.pipe("p cnf 1 1\n1 0\na 1 0\n", "").exits(1).complains("p inccnf");
}

#[test]
fn check_names_what_it_was_given() {
    let folder = Folder::new();
    let check =
        |formula: &str, text: &str| -> Ended { folder.pipe(text, &format!("check {formula} -")) };
    for model in ["-1 -2 3 0\n", "-1 -2\n3", "sat\n-1 -2 3\n"] {
        assert!(check("sat.cnf", model).stdout.ends_with("formula\ns VERIFIED\n"), "{model}");
    }
    let both = check("sat.cnf", "1 2 3 0\n").stdout;
    assert!(
        both.contains("As a model")
            && both.contains("As a proof")
            && both.ends_with("NOT VERIFIED\n")
    );
    assert!(check("unsat.cnf", "o 1 1 2 3 4 0\n").stdout.contains("FRAT"));
    let derivation = check("sat.cnf --forward", "-2 0\n3 0\n").stdout;
    assert!(
        derivation.contains("without a refutation") && derivation.contains("every lemma holds")
    );
}

#[test]
fn lrat_hints_cite_no_clause_that_repeats_a_literal() {
    let folder = Folder::new();
    let text = "p cnf 3 4\n3 3 0\n-3 1 2 1 0\n-1 -1 -3 0\n-2 1 0\n";
    folder.write("f.cnf", text);
    folder.run("f.cnf proof --lrat --no-binary").exits(20);
    assert!(folder.run("check f.cnf proof").status.success());
    let cnf = read_bytes(text.as_bytes(), Strictness::Tolerant).unwrap().cnf;
    for line in folder.text("proof").lines().filter(|line| !line.contains('d')) {
        let hints: Vec<usize> =
            line.split(' ').skip_while(|&word| word != "0").flat_map(str::parse).collect();
        // Only the clean copy may cite such a clause, and it cites nothing else.
        assert!(hints.len() == 3 || hints.iter().all(|id| !(1..cnf.len()).contains(id)), "{line}");
    }
}
