//! Compiles a C program against the static and the shared library, and runs it.
#![cfg(target_os = "linux")]

use std::path::Path;
use std::process::Command;

fn compile_and_run(source: &str, headers: &str, library: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    // Cargo puts the libraries beside the test programs.
    let folder = std::env::current_exe().unwrap().with_file_name("");
    let scratch = tempfile::tempdir().unwrap();
    let program = scratch.path().join("client");
    let compiled = Command::new("cc")
        .args(["-Wall", "-Werror", "-o"])
        .arg(&program)
        .arg("-I")
        .arg(root.join(headers))
        .arg(root.join(source))
        .arg(folder.join(library))
        .args(["-lm", "-lpthread", "-ldl"])
        .status();
    assert!(compiled.unwrap().success());
    let output = Command::new(program).env("LD_LIBRARY_PATH", folder).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        format!("satsolve-{}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(output.status.success());
}

#[test]
fn a_c_program_drives_the_static_library() {
    compile_and_run("tests/ipasir.c", "include", "libsatsolve.a");
}

#[test]
fn a_c_program_drives_the_shared_library() {
    compile_and_run("tests/ipasir.c", "src/ipasir", "libsatsolve.so");
}

#[test]
fn a_c_program_uses_our_header_and_those_in_the_manner_of_cadical_and_kissat() {
    compile_and_run("tests/headers.c", "include", "libsatsolve.so");
}

#[test]
fn the_pkg_config_file_has_the_version() {
    let line = format!("\nVersion: {}\n", env!("CARGO_PKG_VERSION"));
    assert!(include_str!("../include/satsolve.pc").contains(&line));
}
