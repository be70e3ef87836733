//! Names the other kinds of file that get handed to a SAT solver.

use super::Cause;

pub(super) const WCNF: Cause = Cause::Foreign {
    kind: "a MaxSAT file (WCNF)",
    advice: "use a MaxSAT solver, or keep only the hard clauses, without their weights",
};

pub(super) const NAMED_WCNF: Cause = Cause::Foreign {
    kind: "a MaxSAT file (WCNF), by its name and for lack of a header",
    advice: "use a MaxSAT solver, or pass --relaxed if its lines have no weights",
};

pub(super) const QDIMACS: Cause =
    Cause::Foreign { kind: "a QBF file (QDIMACS)", advice: "use a QBF solver" };

const UNPACK: &str = "unpack it and name the formula inside";
const ENCODE: &str = "encode the problem as DIMACS CNF first";
const DOWNLOAD: &str = "download the raw file instead";

/// What a file that begins with `start` is, if it is certainly no formula.
pub(super) fn by_signature(start: &[u8]) -> Option<Cause> {
    const SIGNATURES: [(&[u8], &str, &str); 13] = [
        (b"PK\x03\x04", "a zip archive", UNPACK),
        (b"7z\xbc\xaf", "a 7z archive", UNPACK),
        (b"Rar!", "a RAR archive", UNPACK),
        (b"\x04\x22\x4d\x18", "an LZ4 archive", UNPACK),
        (b"\x1f\x9d", "a compress (.Z) archive", UNPACK),
        (b"%PDF", "a PDF document", "save the formula as plain text"),
        (b"{\\rtf", "an RTF document", "save the formula as plain text"),
        (b"<", "a web page", DOWNLOAD),
        (b"version https://git-lfs", "a Git LFS pointer", "run 'git lfs pull'"),
        (b"aag ", "an AIGER circuit", ENCODE),
        (b"aig ", "an AIGER circuit", ENCODE),
        (b"(set-", "an SMT-LIB script", "use an SMT solver"),
        (b"(declare-", "an SMT-LIB script", "use an SMT solver"),
    ];
    // A tar archive begins with a file name, which might pass for a comment.
    if matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) && start[..257].contains(&0) {
        return Some(Cause::Foreign { kind: "a tar archive", advice: UNPACK });
    }
    let start = start.trim_ascii_start();
    let known = SIGNATURES.iter().find(|(signature, ..)| start.starts_with(signature));
    known.map(|&(_, kind, advice)| Cause::Foreign { kind, advice })
}

/// What a file with the header `p FORMAT` is. `format` is in lower case.
pub(super) fn by_header(format: &[u8]) -> Option<Cause> {
    let (kind, advice) = match format {
        b"wcnf" => return Some(WCNF),
        b"gcnf" => ("a file of clause groups (GCNF)", "remove the group numbers"),

        b"edge" | b"col" => ("a DIMACS graph", ENCODE),
        b"sat" | b"satx" | b"sate" | b"satex" => ("a nested DIMACS formula", ENCODE),
        _ => return None,
    };
    Some(Cause::Foreign { kind, advice })
}

/// What a file with a line that starts with the word `first` is.
pub(super) fn by_line(first: &[u8]) -> Option<Cause> {
    match first {
        b"h" => Some(WCNF),
        b"e" => Some(QDIMACS),
        b"a" => Some(Cause::Foreign {
            kind: "a QBF file (QDIMACS) or an incremental one",
            advice: "use a QBF solver, or if the 'a' lines are assumptions, make the header 'p inccnf'",
        }),
        b"d" => Some(Cause::Foreign { kind: "a proof", advice: "name the formula first" }),
        b"s" | b"v" => {
            Some(Cause::Foreign { kind: "a solver's output", advice: "name the formula first" })
        }
        _ => None,
    }
}
