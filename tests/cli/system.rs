//! Signals, resource limits, failing devices and terminals.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::ptr;
use std::time::{Duration, Instant};

use crate::{BINARY, Ended, Folder, PATIENCE};

impl Folder {
    /// Runs a shell script in which `$0` is the solver.
    fn shell(&self, script: &str) -> Ended {
        let mut command = self.program("sh");
        command.args(["-c", script, BINARY]);
        Ended::run(command, "")
    }

    /// Starts the solver on a standard input that never ends, and reads up to a line with `sign`.
    fn start(&self, args: &str, sign: &str) -> Running {
        let mut command = self.command(args);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        assert!((&mut stdout).lines().any(|line| line.unwrap().contains(sign)));
        Running { child, stdout }
    }
}

struct Running {
    child: Child,
    stdout: BufReader<std::process::ChildStdout>,
}

impl Running {
    fn send(&self, signal: i32) {
        // SAFETY: sending a signal to a child that has not been reaped touches no memory.
        assert_eq!(unsafe { libc::kill(self.child.id() as i32, signal) }, 0);
    }

    /// Waits for the end without reading, and calls `meanwhile` now and then.
    fn wait(mut self, meanwhile: impl Fn(&Running)) -> Ended {
        let start = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            if start.elapsed() > PATIENCE {
                self.child.kill().unwrap();
            }
            meanwhile(&self);
            std::thread::sleep(Duration::from_millis(5));
        }
        let mut output = self.child.wait_with_output().unwrap();
        self.stdout.read_to_end(&mut output.stdout).unwrap();
        output.into()
    }
}

#[test]
fn a_signal_gives_unknown_with_statistics_and_is_raised_again() {
    let folder = Folder::new();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGXCPU] {
        for (args, sign) in [("--plain hard.cnf", "conflicts"), ("-", "reading")] {
            let running = folder.start(&format!("{args} --result out"), sign);
            running.send(signal);
            let ended = running.wait(|_| {});
            assert_eq!((ended.status.signal(), ended.answers()), (Some(signal), vec!["UNKNOWN"]));
            assert!(ended.stdout.contains("c wall-time:"));
            assert_eq!(folder.text("out"), "INDET\n");
        }
    }
}

#[test]
fn a_second_signal_ends_even_a_blocked_write() {
    let folder = Folder::new();
    folder.write("wide.cnf", "p cnf 100000 0\n");
    // A pipe that is open for reading, and that nobody empties.
    assert!(folder.program("mkfifo").arg("pipe").status().unwrap().success());
    let pipe = File::options().read(true).write(true).open(folder.0.path().join("pipe")).unwrap();
    let running = folder.start("wide.cnf --result pipe", "reading");
    (&pipe).read_exact(&mut [0]).unwrap();
    let ended = running.wait(|running| running.send(libc::SIGINT));
    assert_eq!((ended.status.signal(), ended.answers()), (Some(libc::SIGINT), vec![]));
}

#[test]
fn one_signal_ends_a_model_that_nobody_reads() {
    let folder = Folder::new();
    folder.write("wide.cnf", "p cnf 100000 0\n");
    let running = folder.start("wide.cnf", "s SATISFIABLE");
    running.send(libc::SIGTERM);
    assert_eq!(running.wait(|_| {}).status.signal(), Some(libc::SIGTERM));
}

#[test]
fn a_closed_output_ends_the_run_in_silence() {
    let folder = Folder::new();
    folder.write("wide.cnf", "p cnf 100000 0\n");
    let ended = folder.shell(r#""$0" -q wide.cnf | head -1"#);
    assert_eq!((&*ended.stdout, &*ended.stderr), ("s SATISFIABLE\n", ""));
    assert_eq!(folder.shell(r#""$0" --plain hard.cnf | head -1"#).stderr, "");
}

#[test]
fn a_failed_write_is_an_error_and_no_answer() {
    let folder = Folder::new();
    for output in ["", "-o ", "--json ", "--result "] {
        folder
            .run(&format!("unsat.cnf {output}/dev/full"))
            .exits(1)
            .complains("/dev/full: No space");
    }
    folder.run("--plain hard.cnf /dev/full").exits(1).complains("No space");
    for args in ["-q", ""] {
        let script = format!(r#""$0" sat.cnf {args} >/dev/full"#);
        folder.shell(&script).exits(1).complains("cannot write to standard output");
    }
    folder.shell(r#"ulimit -f 1; "$0" --plain hard.cnf proof"#).exits(1).complains("too large");
}

#[test]
fn no_format_gives_an_answer_with_a_cut_proof() {
    let folder = Folder::new();
    folder.write_cnf("f.cnf", &satsolve::generate::pigeonhole(8).unwrap());
    assert!(folder.program("mkfifo").arg("pipe").status().unwrap().success());
    for format in ["--binary", "--lrat", "--lrat-extended", "--sr", "--veripb", "--idrup"] {
        for options in ["", "--assume 1"] {
            let args = format!("unsat.cnf /dev/full {format} {options}");
            folder.run(&args).exits(1).complains("/dev/full: No space");
        }
        // The proof is longer than a pipe holds.
        let script = format!(r#"head -c 1 pipe >/dev/null & "$0" --plain f.cnf pipe {format}"#);
        folder.shell(&script).exits(1).complains("pipe: Broken pipe");
    }
}

#[test]
fn a_refused_allocation_gives_unknown() {
    let folder = Folder::new();
    let endless = r#"yes '1 2 3 4 5 6 7 8 9 0' | (ulimit -v 100000; "$0" --result out)"#;
    folder.shell(endless).exits(0).complains("out of memory");
    assert_eq!(folder.text("out"), "INDET\n");
}

#[test]
fn a_decompressor_without_memory_gives_unknown() {
    let folder = Folder::new();
    // An lzma header that asks for a dictionary of 1 GiB.
    folder.write("greedy", [&[0x5d, 0, 0, 0, 0x40][..], &[0xff; 8], &[0; 8]].concat());
    folder.shell(r#"ulimit -v 200000; "$0" greedy"#).exits(0).complains("out of memory");
}

#[test]
fn a_file_that_cannot_be_read_says_so() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("loop", folder.0.path().join("loop")).unwrap();
    folder.run("loop").exits(1).complains("loop: cannot be read: ");
}

/// The two ends of a pseudo-terminal: the screen's and the program's.
fn terminal() -> (File, OwnedFd) {
    let (mut screen, mut program) = (0, 0);
    // SAFETY: the null arguments are optional, and success leaves two descriptors to own.
    unsafe {
        let failed =
            libc::openpty(&mut screen, &mut program, ptr::null_mut(), ptr::null(), ptr::null());
        assert_eq!(failed, 0);
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(program))
    }
}

#[test]
fn a_terminal_gets_the_usage_instead_of_a_wait() {
    let (_screen, program) = terminal();
    let output = Folder::new().command("-t 60").stdin(program).output().unwrap();
    Ended::from(output).exits(2).complains("Usage: satsolve");
}

#[test]
fn only_a_terminal_gets_a_progress_bar() {
    let folder = Folder::new();
    folder.write("large.cnf", "c padding\n".repeat(500_000) + crate::SAT);
    assert_eq!(folder.run("large.cnf").exits(10).stderr, "");
    let (mut screen, program) = terminal();
    let mut command = folder.command("large.cnf");
    command.env("TERM", "xterm").stderr(program).stdout(Stdio::null());
    let mut child = command.spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux reports the closing of a terminal's other end as an error.
    let _ = screen.read_to_end(&mut shown);
    assert_eq!(child.wait().unwrap().code(), Some(10));
    assert!(String::from_utf8_lossy(&shown).contains("reading "));
}
