//! Proofs, cores and `satsolve check`, through the command line.

use std::fs;
use std::io::Write;

use assert_cmd::Command;
use fastrand::Rng;
use satsolve::formula::{Model, Var};
use satsolve::input::{Strictness, read_bytes};
use tempfile::TempDir;

/// Formulas whose refutations have an odd start or end.
const EDGES: [&str; 8] = [
    "p cnf 1 2\n1 0\n0\n",
    "p cnf 0 1\n0\n",
    "p cnf 1 2\n1 0\n-1 0\n",
    "p cnf 3 5\n1 0\n-1 2 0\n-2 3 0\n-3 -1 0\n2 3 0\n",
    "p cnf 2 6\n1 2 1 0\n2 1 0\n1 -2 0\n-1 2 2 0\n-1 -2 0\n1 -2 0\n",
    "p cnf 3 6\n3 -3 0\n1 2 0\n1 -1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n",
    "p cnf 268435456 4\n1 268435456 0\n1 -268435456 0\n-1 268435456 0\n-1 -268435456 0\n",
    "p cnf 7 4\n7 1 0\nx1 2 3 4 5 6 0\nx1 2 3 0\nx4 5 6 0\n",
];

/// A folder to run in, with a formula `f.cnf`.
struct Folder(TempDir);

struct Output {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new(formula: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        fs::create_dir(folder.0.path().join("tmp")).unwrap();
        folder.put("f.cnf", formula);
        folder
    }

    /// Pigeons, one more than `holes`: a formula that takes search.
    fn pigeons(holes: usize) -> Folder {
        let sits = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
        let mut lines = Vec::new();
        for pigeon in 0..=holes {
            lines.push((0..holes).map(|hole| format!("{} ", sits(pigeon, hole))).collect());
            for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |h| (other, h))) {
                lines.push(format!("-{} -{} ", sits(pigeon, hole), sits(other, hole)));
            }
        }
        Folder::new(&dimacs(sits(holes, holes - 1), &lines))
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn get(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.get(name)).unwrap()
    }

    /// Runs `satsolve`, which must exit with `code` and leave no temporary file.
    #[track_caller]
    fn run(&self, args: &str, code: i32) -> Output {
        let temporary = self.0.path().join("tmp");
        let mut command = Command::new(env!("CARGO_BIN_EXE_satsolve"));
        command.current_dir(&self.0).env("TMPDIR", &temporary).args(args.split(' '));
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let output = Output { code: output.status.code().unwrap(), out, err };
        assert_eq!(output.code, code, "{args}\n{}{}{}", output.out, output.err, self.text("f.cnf"));
        assert_eq!(fs::read_dir(temporary).into_iter().flatten().count(), 0);
        output
    }
}

fn dimacs(variables: usize, lines: &[String]) -> String {
    let body: String = lines.iter().map(|line| format!("{line}0\n")).collect();
    format!("p cnf {variables} {}\n{body}", lines.len())
}

fn is_satisfiable(variables: usize, lines: &[String]) -> bool {
    let formula = read_bytes(dimacs(variables, lines).as_bytes(), Strictness::Tolerant).unwrap();
    (0..1 << variables).any(|bits: u32| {
        let model: Model =
            Var::first(variables).map(|var| var.lit(bits >> var.index() & 1 == 1)).collect();
        formula.first_falsified(&model).is_none()
    })
}

#[test]
fn every_format_certifies_every_edge_case() {
    let formats = [
        ("--verify", "binary DRAT"),
        ("--no-binary", "text DRAT"),
        ("--lrat", "binary LRAT"),
        ("--lrat --binary=false", "text LRAT"),
        ("--lrat-extended", "binary LRAT"),
        ("--sr", "binary D"),
        ("--sr --no-binary", "text D"),
    ];
    for folder in EDGES.map(Folder::new).into_iter().chain([Folder::pigeons(5)]) {
        for (options, format) in formats {
            folder.run(&format!("f.cnf proof {options}"), 20);
            let checked = folder.run("check f.cnf proof --forward=strict", 0).out;
            assert!(checked.contains(format) && checked.ends_with("\ns VERIFIED\n"), "{checked}");
        }
        folder.run("f.cnf proof --veripb --verify --core core", 20);
        assert!(folder.text("proof").contains("\nconclusion UNSAT"));
        folder.run("core", 20);
    }
}

#[test]
fn leans_call_gives_the_answer_first_and_a_proof_by_propagation_alone() {
    let folder = Folder::pigeons(6);
    let call = "f.cnf out.lrat --lrat --binary=true --quiet --unsat --shrink=0";
    assert_eq!(folder.run(call, 20).out, "s UNSATISFIABLE\n");
    let checked = folder.run("check f.cnf out.lrat", 0).out;
    assert!(checked.contains("binary LRAT") && checked.contains(" 0 of them RAT"), "{checked}");
    folder.put("f.cnf", "p cnf 1 1\n1 0\n");
    assert_eq!(folder.run(call, 10).out, "s SATISFIABLE\nv 1 0\n");
    assert_eq!(folder.get("out.lrat"), b"");
}

#[test]
fn cones_show_nearly_all_lemmas_unless_switched_off() {
    let folder = Folder::pigeons(7);
    let percent_within = |switch: &str| {
        let out = folder.run(&format!("f.cnf lrat --lrat --no-counting{switch}"), 20).out;
        folder.run("check f.cnf lrat", 0);
        let line = out.lines().find(|line| line.contains("lemmas checked")).unwrap();
        let counts: Vec<u64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        assert!(counts[0] > 1000, "{line}");
        100 * counts.get(3).unwrap_or(&0) / counts[0]
    };
    assert!(percent_within("") >= 90);
    // A few lemmas need no variable but their own.
    assert_eq!(percent_within(" --no-cones"), 0);
}

#[test]
fn a_compressed_drat_proof_converts_to_lrat_and_a_cut_one_fails() {
    let folder = Folder::pigeons(5);
    folder.run("f.cnf proof --no-binary --plain", 20);
    let proof = folder.get("proof");
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&proof).unwrap();
    let packed = encoder.finish().unwrap();
    folder.put("packed", &packed);
    folder.run("check f.cnf packed --lrat-out lrat --no-binary", 0);
    assert!(folder.run("check f.cnf lrat --core core", 0).out.contains("has 81 of 81 clauses"));

    folder.put("packed", &packed[..packed.len() / 2]);
    let damaged = folder.run("check f.cnf packed", 1);
    assert!(damaged.out.is_empty() && damaged.err.contains("packed: "), "{}", damaged.err);
    folder.put("proof", "1 2 3 4 5 0\n0\n");
    let rejected = folder.run("check -q f.cnf proof", 1).out;
    assert!(rejected.starts_with("c proof: line 2: lemma `0` "), "{rejected}");
    assert!(rejected.ends_with("\ns NOT VERIFIED\n"));
}

#[test]
fn an_output_is_checked_against_clauses_and_xor_lines() {
    let folder = Folder::new("p cnf 6 2\n1 0\nx1 2 3 4 5 6 0\n");
    folder.put("output", folder.run("f.cnf --result result --verify", 10).out);
    folder.run("check f.cnf output", 0);
    folder.run("check f.cnf result", 0);
    for wrong in ["1 2 -3 -4 -5 -6", "1 -2 -3 -4 -5"] {
        folder.put("output", format!("s SATISFIABLE\nv {wrong} 0\n"));
        assert!(folder.run("check f.cnf output", 1).out.contains("XOR line 1"));
    }
}

#[test]
fn the_clauses_behind_xor_lines_can_be_written_for_other_checkers() {
    let folder = Folder::new(EDGES[7]);
    assert!(folder.run("f.cnf proof", 20).err.contains("--proof-cnf"));
    assert_eq!(folder.run("f.cnf proof --lrat --proof-cnf plain", 20).err, "");
    folder.run("check --strict plain proof", 0);
}

#[test]
fn a_minimal_core_is_a_subset_from_which_no_line_can_be_dropped() {
    const VARIABLES: usize = 8;
    let mut shrunk = 0;
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let mut lines: Vec<String> = Vec::new();
        while lines.len() < 45 || is_satisfiable(VARIABLES, &lines) {
            let (kind, len) = if rng.u32(..20) < seed as u32 % 2 { ("x", 6) } else { ("", 3) };
            let lit = |_| format!("{}{} ", ["", "-"][rng.usize(..2)], rng.usize(1..=VARIABLES));
            lines.push(format!("{kind}{}", (0..len).map(lit).collect::<String>()));
        }
        let folder = Folder::new(&dimacs(VARIABLES, &lines));
        let [plain, minimal] = ["", " --minimal"].map(|option| {
            folder.run(&format!("f.cnf --core core{option}"), 20);
            let core = folder.text("core");
            let core = core.lines().skip(1).map(|line| line.strip_suffix('0').unwrap().to_owned());
            let core: Vec<String> = core.collect();
            assert!(core.iter().all(|line| lines.contains(line)));
            assert!(!is_satisfiable(VARIABLES, &core));
            core
        });
        for dropped in 0..minimal.len() {
            let rest = [&minimal[..dropped], &minimal[dropped + 1..]].concat();
            assert!(is_satisfiable(VARIABLES, &rest), "seed {seed}: {}", minimal[dropped]);
        }
        shrunk += usize::from(minimal.len() < plain.len());
    }
    assert!(shrunk >= 8, "{shrunk}");
}

#[test]
fn a_minimal_core_of_a_minimal_formula_is_all_of_it() {
    let folder = Folder::pigeons(6);
    let text = folder.text("f.cnf");
    let lines: Vec<String> =
        text.lines().skip(1).map(|line| line.strip_suffix('0').unwrap().to_owned()).collect();
    let split = lines.iter().flat_map(|line| [format!("{line}43 "), format!("{line}-43 ")]);
    folder.put("f.cnf", dimacs(43, &split.collect::<Vec<String>>()));
    let all = 2 * lines.len();
    let found = folder.run("f.cnf proof --core core --minimal", 20).out;
    assert!(found.contains(&format!("minimal core has {all} of {all} clauses")), "{found}");
    folder.run("check f.cnf proof --core again --minimal", 0);
    assert_eq!(folder.text("again"), folder.text("core"));
}

#[test]
fn a_limit_leaves_no_lrat_proof_and_no_core() {
    let folder = Folder::pigeons(9);
    folder.put("core", "stale");
    let stopped = folder.run("-q f.cnf proof --lrat --core core --plain --conflicts=10", 0);
    assert_eq!(stopped.out, "s UNKNOWN\n");
    assert_eq!([folder.get("proof"), folder.get("core")], [[]; 2]);
}

#[test]
fn misuse_is_refused_and_harms_no_input() {
    let folder = Folder::new(EDGES[4]);
    folder.run("f.cnf proof --lrat", 20);
    folder.put("output", "s SATISFIABLE\nv 1 2 0\n");
    let proof = folder.get("proof");
    let refusals = [
        ("f.cnf --lrat", 2, "PROOF"),
        ("f.cnf other --lrat --veripb", 2, "--veripb"),
        ("f.cnf --minimal", 2, "--core"),
        ("f.cnf --core f.cnf", 1, "is the input"),
        ("f.cnf --core missing/core", 1, "cannot write missing/core"),
        ("check f.cnf proof --core proof", 1, "is the input"),
        ("check f.cnf proof --lrat-out other", 2, "needs a DRAT proof, not binary LRAT"),
        ("check f.cnf output --core other", 2, "needs a proof"),
        ("check - -", 2, "standard input"),
        ("check f.cnf missing", 1, "missing"),
    ];
    for (args, code, words) in refusals {
        let refused = folder.run(args, code);
        assert!(refused.err.contains(words) && !refused.out.contains("\ns "), "{}", refused.err);
    }
    assert_eq!((folder.text("f.cnf"), folder.get("proof")), (EDGES[4].to_owned(), proof));
}

#[cfg(target_os = "linux")]
#[test]
fn no_answer_comes_without_its_whole_certificate() {
    let folder = Folder::pigeons(4);
    for options in
        ["/dev/full --lrat", "/dev/full --veripb", "/dev/full --verify", "--core /dev/full"]
    {
        let failed = folder.run(&format!("-q f.cnf {options}"), 1);
        assert!(failed.out.is_empty() && failed.err.contains("/dev/full"), "{}", failed.err);
    }
    fs::remove_dir(folder.0.path().join("tmp")).unwrap();
    assert!(folder.run("f.cnf --verify", 1).err.contains("TMPDIR"));
}
