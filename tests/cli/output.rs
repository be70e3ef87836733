//! What is printed.

use std::io::Write;

use crate::{Ended, Folder, SAT};

#[test]
fn quiet_leaves_the_answer_alone() {
    let folder = Folder::new();
    let ended = folder.run("-q sat.cnf").exits(10);
    assert_eq!((&*ended.stdout, &*ended.stderr), ("s SATISFIABLE\nv -1 -2 3 0\n", ""));
    assert_eq!(folder.run("sat.cnf -qn").exits(10).stdout, "s SATISFIABLE\n");
    assert_eq!(folder.run("unsat.cnf --quiet").exits(20).stdout, "s UNSATISFIABLE\n");
    assert_eq!(folder.pipe("p cnf 0 0\n", "-q").exits(10).stdout, "s SATISFIABLE\nv 0\n");
}

#[test]
fn comments_give_banner_progress_and_statistics() {
    let folder = Folder::new();
    let ended = folder.run("--plain unsat.cnf").exits(20);
    assert!(ended.stdout.starts_with("c satsolve "));
    assert!(ended.stdout.contains(" conflicts restarts ") && !ended.stdout.contains("c pass "));
    assert!(ended.counter("conflicts").is_some_and(|count| count > 0));
    assert_eq!(ended.stderr, "");
    let verbose = folder.run("--plain -v unsat.cnf").exits(20).stdout;
    assert!(verbose.split_once("\nc pass ").unwrap().1.contains("\nc search "));
}

#[test]
fn log_records_go_to_standard_error() {
    let folder = Folder::new();
    let mut command = folder.command("-q sat.cnf");
    command.env("RUST_LOG", "info");
    Ended::run(command, "").exits(10).complains("read 3 clauses");
    folder.run("-vv sat.cnf").exits(10).complains("read 3 clauses");
}

#[test]
fn the_model_lists_every_variable_in_wrapped_lines() {
    let ended = Folder::new().pipe("p cnf 30000 2\n7 0\n-8 0\n", "-q").exits(10);
    let values = ended.values();
    assert!(values.iter().map(|value| value.abs()).eq((1..=30000).chain([0])));
    assert_eq!(values[6..8], [7, -8]);
    assert_eq!(ended.stdout.lines().map(str::len).max(), Some(78));
}

#[test]
fn the_model_goes_beyond_a_low_header_but_hides_the_encoding_of_xor_lines() {
    let folder = Folder::new();
    let ended = folder.pipe("p cnf 1 2\n1 0\n2 0\n", "").exits(10).complains("warning: <stdin>: ");
    assert_eq!(ended.values(), [1, 2, 0]);
    let xor = "p cnf 7 7\n1 0 2 0 3 0 4 0 5 0 -6 0\nx1 2 3 4 5 6 7 0\n";
    assert_eq!(folder.pipe(xor, "").exits(10).values(), [1, 2, 3, 4, 5, -6, -7, 0]);
}

#[test]
fn standard_input_may_be_compressed() {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(SAT.as_bytes()).unwrap();
    let (folder, archive) = (Folder::new(), encoder.finish().unwrap());
    for args in ["", "-"] {
        assert_eq!(folder.pipe(archive.clone(), args).exits(10).values(), [-1, -2, 3, 0]);
    }
}

#[test]
fn bad_input_gets_an_error_and_no_answer() {
    let folder = Folder::new();
    folder.write("bad.cnf", "p cnf 1 1\n1 ? 0\n");
    folder.run("bad.cnf").exits(1).complains("error: bad.cnf, line 2: expected a literal");
    folder.run("absent.cnf").exits(1).complains("absent.cnf: no such file");
    folder.run(".").exits(1).complains(".: this is a directory");
    folder.run("").exits(1).complains("<stdin>, line 1: no formula");
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text_and_cannot_forge_a_line() {
    let folder = Folder::new();
    let name = "größe\ns UNSATISFIABLE\n\"";
    folder.write(name, SAT);
    let mut command = folder.command("--json out");
    command.arg(name);
    let ended = Ended::run(command, "").exits(10);
    assert!(ended.stdout.contains(r#"c reading größe\ns UNSATISFIABLE\n""#));
    assert_eq!(folder.json("out")["input"], name);
}
