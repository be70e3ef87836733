//! `satsolve generate`, and the files in cnf-samples/.

use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;

/// The sample that an unoptimised build would take long over.
const SLOW: &str = "multiplier-8.cnf";

#[test]
fn the_samples_are_what_their_comments_and_the_manifest_say() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("cnf-samples");
    let manifest = std::fs::read_to_string(folder.join("manifest.tsv")).unwrap();
    let rows: Vec<Vec<&str>> =
        manifest.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len() + 1, std::fs::read_dir(&folder).unwrap().count());
    for row in rows {
        let (name, answer) = (row[0], row[3]);
        let file = std::fs::File::open(folder.join(name)).unwrap();
        let text = if name.ends_with(".gz") {
            std::io::read_to_string(flate2::read::GzDecoder::new(file))
        } else {
            std::io::read_to_string(file)
        };
        let text = text.unwrap();
        let (word, code) =
            if answer == "SAT" { ("satisfiable", 10) } else { ("unsatisfiable", 20) };
        let made = text.strip_prefix(&format!("c Answer: {word}\n")).expect(name);
        if let Some(command) =
            made.lines().find_map(|line| line.strip_prefix("c Made with: satsolve "))
        {
            cargo_bin_cmd!("satsolve")
                .args(command.split(' '))
                .assert()
                .success()
                .stdout(made.to_owned());
        }
        if name != SLOW {
            cargo_bin_cmd!("satsolve").arg(folder.join(name)).assert().code(code);
        }
    }
}

#[test]
fn wrong_parameters_are_wrong_usage() {
    let run = cargo_bin_cmd!("satsolve").args(["generate", "uniform", "2", "5"]).assert();
    let error = run.code(2).stdout("").get_output().stderr.clone();
    assert!(String::from_utf8(error).unwrap().contains("clause length"));
}
