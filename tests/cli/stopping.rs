//! Limits.

use std::io::Write;
use std::process::Stdio;

use crate::{Ended, Folder};

#[test]
fn limits_on_counts_are_kept() {
    let folder = Folder::new();
    for (flag, counter) in [("-c", "conflicts"), ("--decisions", "decisions")] {
        let count = folder.run(&format!("--plain hard.cnf {flag} 1000")).exits(0).counter(counter);
        // The search ends at a decision, and several conflicts may come before the next one.
        assert!(matches!(count, Some(1000..1020)), "{count:?} {counter}");
    }
}

#[test]
fn the_time_limit_ends_the_search() {
    let folder = Folder::new();
    let ended = folder.run("--plain hard.cnf --time=0.1").exits(0);
    assert!(ended.stdout.contains("c stopped: time limit\n"));
    folder.run("sat.cnf -t 1e99").exits(10);
}

#[test]
fn the_time_limit_ends_a_read_that_blocks() {
    let folder = Folder::new();
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(b"p cnf 2 2\n1 0\n").unwrap();
    let output =
        folder.command("-t 0.05 --result out").stdin(reader).stderr(Stdio::piped()).output();
    Ended::from(output.unwrap()).exits(0);
    assert_eq!(folder.text("out"), "INDET\n");
}

#[test]
fn a_limit_that_races_the_answer_gives_one_matching_line() {
    let folder = Folder::new();
    for step in 0..40 {
        let ended = folder.run(&format!("unsat.cnf --result out -t {}", f64::from(step) * 1e-4));
        let (code, result) = if ended.status.success() { (0, "INDET\n") } else { (20, "UNSAT\n") };
        ended.exits(code);
        assert_eq!(folder.text("out"), result);
    }
}

#[cfg(unix)]
#[test]
fn the_memory_limit_ends_reading_and_search() {
    let folder = Folder::new();
    folder.write("large.cnf", "1 2 3 0\n".repeat(2_000_000));
    for args in ["large.cnf --memory=30", "--plain hard.cnf --memory=1"] {
        folder.run(&format!("{args} --json out")).exits(0).complains("memory limit");
        assert_eq!(folder.json("out")["stopped"], "memory limit");
    }
}

#[test]
fn large_numbers_alone_take_no_memory() {
    let folder = Folder::new();
    let sparse = "p cnf 100000000 2\n1 -100000000 0\n100000000 0\n";
    folder.pipe(sparse, "-n --memory=100").exits(10);
    folder.pipe("p cnf 268435456 4000000000\n1 0\n", "--memory=100").exits(1).complains("1 found");
}
