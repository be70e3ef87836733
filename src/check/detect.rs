//! Tells a certificate's format from its first bytes.
//!
//! Neither DRAT nor LRAT has a header, so this goes by which grammar the bytes follow. A wrong
//! guess could only reject a good proof: every checker is sound whatever it is given.

use std::io::Read;

use super::reader::BUFFER;
use super::{CheckError, Encoding, Format, ProofReader, StepKind};

impl<R: Read> ProofReader<R> {
    /// A reader that tells the format from the content, for a formula of `clauses` clauses.
    pub fn detect(input: R, clauses: usize) -> Result<ProofReader<R>, CheckError> {
        let mut reader = ProofReader::with_format(input, Format::SolverOutput);
        let head = reader.look_ahead()?;
        if matches!(head, [b'i' | b'q', ..]) && head.contains(&0) {
            return Err(reader.malformed(
                "this is binary IDRUP; only its text is read, which CaDiCaL writes with --no-binary",
            ));
        }
        reader.format = if Encoding::of(head) == Encoding::Binary {
            of_binary(head, head.len() < BUFFER, clauses as u64)
        } else {
            reader = reader.skipping_byte_order_mark()?;
            reader.next_word()?;
            let text = reader.look_ahead()?;
            match (is_one_list(text), text.len() < BUFFER) {
                // No proof begins with a lemma of a megabyte.
                (true, false) => Format::SolverOutput,
                (is_one_list, _) => {
                    let format = of_text(text, clauses as u64);
                    reader.one_list = is_one_list.then(|| text.to_vec());
                    format.map_err(|cause| reader.malformed(cause))?
                }
            }
        };
        Ok(reader)
    }
}

/// The format of a text whose first word outside comments starts `head`, for a formula of
/// `clauses` clauses.
fn of_text(head: &[u8], clauses: u64) -> Result<Format, &'static str> {
    let line = head.split(|&byte| byte == b'\n' || byte == b'\r').next().unwrap_or_default();
    let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let first = words.next().unwrap_or_default();
    match &first.to_ascii_lowercase()[..] {
        b"s" | b"v" | b"sat" | b"unsat" | b"indet" | b"satisfiable" | b"unsatisfiable"
        | b"unknown" => return Ok(Format::SolverOutput),
        [b'o'] | [b'o', ..b'a' | b'{'.., ..] => {
            return Err("this is a FRAT proof; `frat-rs elab` turns it into LRAT");
        }
        b"p" if words.clone().next() == Some(b"idrup") => return Ok(Format::Idrup),
        // CaDiCaL leaves out the header.
        b"i" | b"q" => return Ok(Format::Idrup),
        b"p" => return Err("this is a formula, where a proof or a solver's output should be"),
        b"pseudo-boolean" => return Err("this is a VeriPB proof, which `veripb` checks"),
        _ => {}
    }
    let id = str::from_utf8(first).ok().and_then(|word| word.parse::<u64>().ok());
    let deletes = words.clone().next() == Some(b"d");
    let mut after_clause = words.skip_while(|&word| word != b"0").skip(1);
    let has_hints = after_clause.next().is_some_and(|word| word != b"d" && word != b"c");
    let is_lrat = id.is_some_and(|id| deletes || (id > clauses && has_hints));
    Ok(if is_lrat { Format::Lrat(Encoding::Text) } else { Format::Drat(Encoding::Text) })
}

/// Whether `text` is one list of numbers, which could be a model as well as the start of a proof.
fn is_one_list(text: &[u8]) -> bool {
    let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).peekable();
    let is_literal = |word: &&[u8]| {
        *word != b"0" && word.iter().all(|&byte| byte == b'-' || byte.is_ascii_digit())
    };
    let literals = std::iter::from_fn(|| words.next_if(is_literal)).count();
    literals > 0 && words.next().is_none_or(|word| word == b"0") && words.next().is_none()
}

/// The format of a binary proof that starts with `head`, which may be all of it.
fn of_binary(head: &[u8], is_whole: bool, clauses: u64) -> Format {
    let (drat, lrat) = (Format::Drat(Encoding::Binary), Format::Lrat(Encoding::Binary));
    let (as_lrat, lrat_lemmas) = fitting_prefix(head, is_whole, lrat, clauses);
    // Deletions alone are a proof only in DRAT, of a formula that propagation refutes.
    if as_lrat == 0 || (is_whole && lrat_lemmas == 0) {
        return drat;
    }
    if as_lrat >= fitting_prefix(head, is_whole, drat, clauses).0 { lrat } else { drat }
}

/// How many bytes of `head` make sense in `format`, and how many whole lemmas they hold.
fn fitting_prefix(head: &[u8], is_whole: bool, format: Format, clauses: u64) -> (u64, u64) {
    let mut reader = ProofReader::with_format(head, format);
    let (mut fitting, mut lemmas, mut last_id) = (0, 0, clauses);
    loop {
        let outcome = reader.next_step().map(|step| step.is_some());
        let step = reader.step();
        let is_cut = !is_whole && reader.offset() == head.len() as u64;
        let is_new = step.kind == StepKind::Delete || step.id > clauses;
        let is_known = |id: &i64| id.unsigned_abs() <= last_id;
        let ids_fit = matches!(format, Format::Drat(_)) || is_new && step.ids.iter().all(is_known);
        match outcome {
            Ok(true) if ids_fit => {}
            Err(CheckError::Rejected(_)) if is_cut && ids_fit => return (reader.offset(), lemmas),
            _ => return (fitting, lemmas),
        }
        fitting = reader.offset();
        lemmas += u64::from(step.kind == StepKind::Add);
        last_id = last_id.max(step.id);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detected(bytes: &[u8], clauses: usize) -> String {
        match ProofReader::detect(bytes, clauses) {
            Ok(reader) => reader.format().to_string(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn each_format_is_told_from_its_content() {
        let cases: [(&[u8], &str); 18] = [
            (b"", "text DRAT"),
            (b"0\n", "text DRAT"),
            (b"d 1 2 0\n", "text DRAT"),
            (b"c 101 0 1 0\n101 2 0\n0\n", "text DRAT"),
            (b"1 0 0\n", "text DRAT"),
            (b"101 2 0 1 2 0\n", "text LRAT"),
            (b"\xef\xbb\xbf100 d 1 0\r\n", "text LRAT"),
            (b"a\x02\0a\0", "binary DRAT"),
            // These literals read as a space, a digit and a line break.
            (b"d \x31\n\0", "binary DRAT"),
            // A new variable above the clause count looks like an id.
            (b"a\xca\x01\x02\0a\xcb\x01\x03\0a\0", "binary DRAT"),
            (b"d\x02\0a\xca\x01\0\x04\x06\0", "binary LRAT"),
            // Hint 50 reads as `d`.
            (b"a\xca\x01\0d\x06\0", "binary LRAT"),
            (b"c banner\ns SATISFIABLE\n", "solver output"),
            (b"SAT\n1 0\n", "solver output"),
            (b"p idrup\n", "IDRUP"),
            (b"i 1 2 0\n", "IDRUP"),
            (b"c\np cnf 1 1\n", "line 2: this is a formula"),
            (b"pseudo-Boolean proof version 3.0\n", "line 1: this is a VeriPB proof"),
        ];
        for (bytes, expected) in cases {
            let found = detected(bytes, 100);
            assert!(found.starts_with(expected), "{}: {found}", bytes.escape_ascii());
        }
    }

    #[test]
    fn openings_longer_than_the_buffer_do_not_mislead() {
        let mut output = b"c chatter\n".repeat(300_000);
        output.extend(b"s SATISFIABLE\n");
        assert_eq!(detected(&output, 100), "solver output");
        let deletion = |number: u8| [&b"d"[..], &vec![number; 3_000_000], b"\0"].concat();
        assert_eq!(detected(&[b"d\x02\0", &deletion(4)[..]].concat(), 100), "binary LRAT");
        assert_eq!(detected(&[b"d\x02\0", &deletion(5)[..]].concat(), 100), "binary DRAT");
    }
}
