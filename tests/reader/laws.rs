//! What must hold of the reader on any bytes at all. The fuzz targets share this file.

use std::io::{self, Cursor, Read};

use satsolve::budget::Stop;
use satsolve::check::{self, Format, Monitor, ProofReader};
use satsolve::formula::Model;
use satsolve::input::{self, Formula, InputError, Source, Strictness, read_bytes};

/// Delivers a few bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1 + self.0.position() as usize % 7);
        self.0.read(&mut buffer[..length])
    }
}

pub fn read_trickled(bytes: &[u8]) -> Result<Formula, InputError> {
    let stream = Source::new("<memory>", Trickle(Cursor::new(bytes.to_vec()))).decompress()?;
    input::read(stream, Strictness::Tolerant, &Stop::default())
}

/// Panics if the reader does, or contradicts itself.
pub fn check(bytes: &[u8]) {
    let levels = [Strictness::Strict, Strictness::Tolerant, Strictness::Relaxed];
    let [strict, tolerant, relaxed] = levels.map(|level| {
        read_bytes(bytes, level).inspect_err(|error| {
            let message = error.to_string();
            assert!(message.len() < 600 && !message.contains(char::is_control), "{message:?}");
        })
    });
    let (strict, tolerant, relaxed) = (strict.ok(), tolerant.ok(), relaxed.ok());
    // Strict reading never takes the fast path, so this also compares the two parsers.
    assert!(strict.is_none() || strict == tolerant, "{strict:?} became {tolerant:?}");
    assert!(tolerant.is_none() || tolerant == relaxed, "{tolerant:?} became {relaxed:?}");
    assert_eq!(read_trickled(bytes).ok(), tolerant);

    let Some(formula) = relaxed else { return };
    let mut clean = Vec::new();
    formula.cnf.write_dimacs(&mut clean).unwrap();
    let again = read_bytes(&clean, Strictness::Tolerant).unwrap();
    assert_eq!((again.cnf, again.warnings), (formula.cnf, vec![]));
}

/// As [`check`], where `bytes` follow the start of each format with bounds on sums.
pub fn check_bounds(bytes: &[u8]) {
    for start in [&b"p knf 9 1\nk "[..], b"p cnf+ 9 1\n", b"* a comment\n", b"+1 x1 "] {
        check(&[start, bytes].concat());
    }
}

/// Panics if a reader of queries, projections, hints, answers or maps does, or contradicts itself.
pub fn check_companions(bytes: &[u8]) {
    let stream = || Source::new("<memory>", Cursor::new(bytes.to_vec())).decompress();
    let stop = Stop::default();
    check(&[b"p inccnf\n", bytes].concat());
    for start in [&b"p inccnf\n"[..], b"p cnf 9 1\n1 0\nc ind ", b"p cnf 9 1\n1 0\nc p show "] {
        let Ok(formula) = read_bytes(&[start, bytes].concat(), Strictness::Relaxed) else {
            continue;
        };
        assert!(formula.queries.is_sorted_by_key(|query| query.clauses));
        for query in &formula.queries {
            assert!(query.clauses <= formula.own_clauses);
            assert!(query.assumptions.iter().all(|lit| lit.var().index() < formula.variables));
        }
        if !formula.projection.is_empty()
            && let Ok(vars) = formula.projection.variables(formula.variables, "")
        {
            assert!(
                vars.is_sorted_by(|a, b| a < b)
                    && vars.iter().all(|var| var.index() < formula.variables)
            );
        }
    }
    if let Ok(hints) = stream().and_then(|stream| input::read_hints(stream, &stop)) {
        let text: String = hints.iter().map(|lit| format!("{lit} ")).collect();
        let again = Source::new("", Cursor::new(text)).decompress().unwrap();
        assert_eq!(input::read_hints(again, &stop).unwrap(), hints);
    }
    let mut answer = ProofReader::with_format(bytes, Format::SolverOutput);
    if let Err(error) = check::read_claim(&mut answer, &mut Monitor::default()) {
        assert!(!error.to_string().contains(char::is_control));
    }
    if let Ok(map) = stream().and_then(|stream| input::read_map(stream, &stop)) {
        let mut text = Vec::new();
        map.write(&mut text).unwrap();
        let again =
            input::read_map(Source::new("", Cursor::new(text)).decompress().unwrap(), &stop)
                .unwrap();
        assert_eq!(again.extend(Model::default()).is_ok(), map.extend(Model::default()).is_ok());
    }
}
