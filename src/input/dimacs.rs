//! The careful DIMACS parser: headers, comments, XOR lines, end marks and every error. It hands
//! runs of plain numbers to [`super::bulk`], so tolerance costs a clean file nothing.

use super::bulk::Batch;
use super::clauses::Clauses;
use super::number::{literal, magnitude, no_literal};
use super::questions::{Query, read_assumptions};
use super::scanner::{END_OF_TEXT, Scanner};
use super::{Cause, Formula, MAX_CLAUSES, Strictness, Warning, bounds, excerpt, foreign, xor};
use crate::formula::{Linear, Lit, Var};

/// The counts of `p cnf`. They are compared with the file, and never allocate.
#[derive(Clone, Copy)]
struct Header {
    variables: usize,
    clauses: usize,
}

/// Which lines the header allows for bounds on sums.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Clauses,
    /// `p knf`: lines that open with `k`.
    Klauses,
    /// `p cnf+`: lines that end in a comparison.
    Comparisons,
}

struct Parser<'s, 'a> {
    scanner: &'s mut Scanner<'a>,
    strictness: Strictness,
    header: Option<Header>,
    clauses: Clauses,
    xors: Clauses,
    bounds: Vec<Linear>,
    dialect: Dialect,
    /// Whether literals go to an XOR line.
    in_xor: bool,
    /// How many clauses came before the latest XOR line or bound.
    clauses_before_other: Option<usize>,
    /// The `a` lines, once the header has announced them.
    queries: Option<Vec<Query>>,
    /// Whether the header is `p icnf`, under which a letter opens every line.
    is_interaction: bool,
    /// The line and text of a third count after `p cnf`, which only a projection explains.
    third_count: Option<(u64, Vec<u8>)>,
    /// The line of the first number.
    first_line: Option<u64>,
    warnings: Vec<Warning>,
}

/// Reads DIMACS to the end of the text.
pub(super) fn parse(scanner: &mut Scanner<'_>, strictness: Strictness) -> Result<Formula, Cause> {
    let mut parser = Parser {
        scanner,
        strictness,
        header: None,
        clauses: Clauses::default(),
        xors: Clauses::default(),
        bounds: Vec::new(),
        dialect: Dialect::Clauses,
        in_xor: false,
        clauses_before_other: None,
        queries: None,
        is_interaction: false,
        third_count: None,
        first_line: None,
        warnings: Vec::new(),
    };
    let marked_end = parser.body()?;
    if let Some((line, word)) = parser.third_count.take()
        && parser.scanner.projection.is_empty()
    {
        parser.scanner.blame(line);
        return Err(Cause::unexpected("a new line after the header", &word));
    }
    parser.check_end(marked_end)?;
    parser.into_formula()
}

impl Parser<'_, '_> {
    /// Reads all tokens, and tells whether SATLIB's `%` ended them.
    fn body(&mut self) -> Result<bool, Cause> {
        let mut batch = Batch::new();
        loop {
            if !self.in_xor && self.first_line.is_some() && self.strictness != Strictness::Strict {
                self.scanner.take_numbers(&mut batch, &mut self.clauses)?;
            }
            match self.scanner.skip_space()? {
                None => return Ok(false),
                Some(letter @ (b'c' | b'C')) => self.comment(letter)?,
                Some(b'x' | b'X') if !self.in_clause() && self.queries.is_none() => {
                    self.tolerate("XOR lines")?;
                    self.scanner.take_byte();
                    self.in_xor = true;
                    self.clauses_before_other = Some(self.clauses.len());
                }
                Some(mark @ (b'%' | END_OF_TEXT)) => {
                    let last_line = self.scanner.token_line();
                    self.scanner.take_byte();
                    self.tolerate("the end marks '%' and Ctrl-Z")?;
                    self.trailer(mark)?;
                    self.scanner.blame(last_line);
                    return Ok(mark == b'%');
                }
                Some(_) => self.word()?,
            }
        }
    }

    fn in_clause(&self) -> bool {
        self.in_xor || !self.clauses.open().is_empty()
    }

    /// Clauses, XOR lines and bounds, which a header counts alike.
    fn found(&self) -> usize {
        self.clauses.len() + self.xors.len() + self.bounds.len()
    }

    /// Passes a form that the competition's format forbids, unless reading is strict.
    fn tolerate(&self, form: &str) -> Result<(), Cause> {
        if self.strictness == Strictness::Strict { Err(Cause::forbidden(form)) } else { Ok(()) }
    }

    fn comment(&mut self, letter: u8) -> Result<(), Cause> {
        let line_start = self.scanner.at_line_start();
        if self.strictness == Strictness::Strict && (letter == b'C' || self.header.is_some()) {
            self.scanner.take_byte();
            let form = if letter == b'C' { "capitals" } else { "comments after the header" };
            return Err(Cause::forbidden(form));
        }
        if line_start || !self.in_clause() {
            return self.scanner.skip_line().map(drop);
        }
        // Among literals, `1 cat 2 0` and `1 c 2 0` are slips, and skipping them would misread.
        let word = self.scanner.token()?;
        if word.len() > 1 || self.scanner.skip_line()? {
            return Err(no_literal(&word));
        }
        Ok(())
    }

    /// A number, or the word that starts a header.
    fn word(&mut self) -> Result<(), Cause> {
        let line_start = self.scanner.at_line_start();
        let word = self.scanner.token()?;
        if word.eq_ignore_ascii_case(b"p") {
            return self.header(word[0] == b'P');
        }
        if self.dialect != Dialect::Clauses && self.bound_line(&word)? {
            return Ok(());
        }
        if word[0].is_ascii_lowercase() && self.lettered_line(&word)? {
            return Ok(());
        }
        if let Some(cause) = foreign::by_line(&word).filter(|_| line_start) {
            return Err(cause);
        }
        if word[0] == b'(' {
            self.tolerate("clauses in parentheses")?;
        }
        let lit = literal(&word)?;
        self.first_line.get_or_insert(self.scanner.token_line());
        if self.strictness == Strictness::Strict {
            self.check_strictly(&word, lit)?;
        }
        match lit {
            Some(lit) if self.in_xor => self.xors.push(lit),
            Some(lit) => self.clauses.push(lit),
            None => self.close(),
        }
    }

    /// Reads the rest of a bound, if `word` shows that the line is one.
    fn bound_line(&mut self, word: &[u8]) -> Result<bool, Cause> {
        let bound = match (self.dialect, word) {
            (Dialect::Klauses, b"k") | (Dialect::Comparisons, b"w") if self.in_clause() => {
                return Err(Cause::unexpected("a 0 to end the clause", word));
            }
            (Dialect::Klauses, b"k") => bounds::read_klause(self.scanner)?,
            (Dialect::Comparisons, b"w") => bounds::read_weighted(self.scanner)?,
            (Dialect::Comparisons, b"<=" | b">=") if !self.in_xor => {
                let terms = self.clauses.take_open().into_iter().map(|lit| (1, lit)).collect();
                bounds::read_comparison(word, terms, self.scanner)?
            }
            _ => return Ok(false),
        };
        self.bounds.push(bound);
        self.clauses_before_other = Some(self.clauses.len());
        Ok(true)
    }

    /// Deals with the line that `word` opens, if that is a query, a projection, or a line of `p icnf`.
    fn lettered_line(&mut self, word: &[u8]) -> Result<bool, Cause> {
        let is_known = match word {
            b"a" => self.queries.is_some(),
            b"vp" => self.header.is_some(),
            b"i" | b"q" | b"s" | b"m" | b"u" | b"v" | b"f" => self.is_interaction,
            _ => false,
        };
        if !is_known {
            return Ok(false);
        } else if self.in_clause() {
            return Err(Cause::unexpected("a 0 to end the clause", word));
        }
        match word {
            b"a" | b"q" => {
                let assumptions = read_assumptions(self.scanner)?;
                let query = Query { clauses: self.clauses.len(), assumptions };
                self.queries.get_or_insert_default().push(query);
            }
            b"vp" => {
                self.tolerate("'vp' lines")?;
                self.scanner.take_projection()?;
            }
            b"i" => {}
            // The answers of an earlier run.
            _ => _ = self.scanner.skip_line()?,
        }
        Ok(true)
    }

    fn close(&mut self) -> Result<(), Cause> {
        if !self.in_clause() {
            self.clauses.first_empty_line.get_or_insert(self.scanner.token_line());
        }
        if std::mem::take(&mut self.in_xor) { self.xors.close() } else { self.clauses.close() }
    }

    /// The rest of a line that starts with `p`.
    fn header(&mut self, capital: bool) -> Result<(), Cause> {
        if self.header.is_some() || self.queries.is_some() {
            return Err(Cause::SecondHeader);
        }
        if self.found() > 0 || self.in_clause() {
            return Err(Cause::LateHeader);
        }
        let format = self.scanner.token()?;
        self.is_interaction = format.eq_ignore_ascii_case(b"icnf");
        if self.is_interaction || format.eq_ignore_ascii_case(b"inccnf") {
            self.tolerate("incremental files")?;
            self.queries = Some(Vec::new());
            return self.end_of_header();
        }
        let is_knf = format.eq_ignore_ascii_case(b"knf");
        if is_knf || format.eq_ignore_ascii_case(b"cnf+") {
            self.tolerate("bounds on sums")?;
            self.dialect = if is_knf { Dialect::Klauses } else { Dialect::Comparisons };
        } else if format.eq_ignore_ascii_case(b"pcnf") {
            self.tolerate("the header 'p pcnf'")?;
        } else if !format.eq_ignore_ascii_case(b"cnf") {
            let other = foreign::by_header(&format.to_ascii_lowercase());
            return Err(other.unwrap_or_else(|| Cause::unexpected("'cnf' after 'p'", &format)));
        }
        if capital || format.iter().any(u8::is_ascii_uppercase) {
            self.tolerate("capitals")?;
        }
        let variables = self.count("variables", Var::MAX_DIMACS as usize)?;
        let clauses = self.count("clauses", MAX_CLAUSES)?;
        self.header = Some(Header { variables, clauses });
        if self.scanner.skip_blanks()?.is_some_and(|byte| byte.is_ascii_digit()) {
            self.projected_count(variables, format.eq_ignore_ascii_case(b"pcnf"))?;
        }
        self.end_of_header()
    }

    /// Model counters add the size of the projection to the header. Any other number there may be a
    /// clause that has lost its line break, or a weight.
    fn projected_count(&mut self, variables: usize, is_announced: bool) -> Result<(), Cause> {
        let word = self.scanner.token()?;
        let fits = magnitude(&word).is_some_and(|count| count <= variables as u64);
        if !fits || !(is_announced || self.scanner.skip_blanks()?.is_none()) {
            return Err(Cause::unexpected("a new line after the header", &word));
        }
        self.third_count = (!is_announced).then(|| (self.scanner.token_line(), word.to_vec()));
        self.tolerate("a third count in the header")
    }

    fn end_of_header(&mut self) -> Result<(), Cause> {
        match self.scanner.skip_blanks()? {
            None | Some(b'c' | b'C' | END_OF_TEXT) => Ok(()),
            Some(_) => {
                Err(Cause::unexpected("a new line after the header", &self.scanner.token()?))
            }
        }
    }

    fn count(&mut self, what: &'static str, limit: usize) -> Result<usize, Cause> {
        let word = self.scanner.token()?;
        match magnitude(&word) {
            None => Err(Cause::unexpected("two counts, as in 'p cnf VARIABLES CLAUSES'", &word)),
            Some(count) if count <= limit as u64 => Ok(count as usize),
            Some(_) => Err(Cause::LargeHeader { count: excerpt(&word), what, limit }),
        }
    }

    /// The rules that the competition sets on `word`, the next number of a clause.
    fn check_strictly(&mut self, word: &[u8], lit: Option<Lit>) -> Result<(), Cause> {
        let Some(header) = self.header else {
            return Err(Cause::forbidden("clauses without a 'p cnf' header"));
        };
        let form = match lit {
            _ if self.found() == header.clauses => {
                format!("more clauses than the {} declared", header.clauses)
            }
            _ if word[0] == b'+' => format!("the plus sign in '{}'", excerpt(word)),
            Some(lit) if lit.var().index() >= header.variables => {
                format!("literal {lit} where {} variables are declared", header.variables)
            }
            Some(_) if self.scanner.skip_blanks()?.is_none() => {
                "a clause that does not end with 0 on its line".to_owned()
            }
            Some(_) => return Ok(()),
            None => match repeated_variable(self.clauses.open()) {
                Some(var) => format!("variable {} twice in one clause", var.to_dimacs()),
                None => return Ok(()),
            },
        };
        Err(Cause::Forbidden(form))
    }

    /// What follows an end mark. More clauses there would be lost in silence.
    fn trailer(&mut self, mark: u8) -> Result<(), Cause> {
        let mut zero_allowed = mark == b'%';
        while let Some(next) = self.scanner.skip_comments()? {
            if next == END_OF_TEXT || next == 0 {
                self.scanner.take_byte();
                continue;
            }
            let word = self.scanner.token()?;
            if *word != *b"0" || !std::mem::take(&mut zero_allowed) {
                let mark = if mark == b'%' { "'%'" } else { "Ctrl-Z" };
                return Err(Cause::AfterEnd { mark, text: excerpt(&word) });
            }
        }
        Ok(())
    }

    /// Refuses an ending that might be the damaged ending of another formula.
    fn check_end(&mut self, marked_end: bool) -> Result<(), Cause> {
        let relaxed = self.strictness == Strictness::Relaxed;
        let declared = self.header.map(|header| header.clauses);
        let unfinished = self.in_clause();
        if unfinished {
            self.close()?;
            self.warnings.push(Warning::Unfinished('0'));
        }
        let found = self.found();
        let ends_in_lone_zero = !marked_end
            && self.clauses.last_is_empty()
            && self.clauses_before_other != Some(self.clauses.len());
        let spans_lines = self.first_line.is_some_and(|first| first < self.scanner.token_line());
        match declared {
            // Each line was meant as a clause, and even a relaxed reading would join them.
            Some(2..) | None if found == 1 && unfinished && spans_lines => {
                return Err(Cause::NoZeros);
            }
            None if self.queries.is_some() && (relaxed || !unfinished) => return Ok(()),
            None if found == 0 => return Err(Cause::Empty),
            Some(declared) if found == declared => return Ok(()),
            Some(declared) if found < declared && !relaxed => {
                return Err(Cause::FewerClauses { declared, found });
            }
            _ if unfinished && !relaxed => return Err(Cause::Unfinished('0')),
            _ if ends_in_lone_zero && declared.is_none_or(|declared| found > declared) => {
                return Err(Cause::SurplusZero(found));
            }
            Some(declared)
                if !relaxed && (1..=self.clauses.count_empty()).contains(&(found - declared)) =>
            {
                self.scanner.blame(self.clauses.first_empty_line.unwrap_or_default());
                return Err(Cause::UncountedEmptyClause { declared, found });
            }
            Some(declared) => self.warnings.push(Warning::ClauseCount { declared, found }),
            None => self.warnings.push(Warning::NoHeader),
        }
        Ok(())
    }

    fn into_formula(mut self) -> Result<Formula, Cause> {
        let queries = self.queries.unwrap_or_default();
        let assumed =
            queries.iter().flat_map(|query| &query.assumptions).map(|lit| lit.var().index() + 1);
        let bounded = self.bounds.iter().flat_map(Linear::vars).map(|var| var.index() + 1);
        let used = assumed
            .chain(bounded)
            .fold(self.clauses.variables().max(self.xors.variables()), usize::max);
        let declared = self.header.map_or(used, |header| header.variables);
        if used > declared {
            self.warnings.push(Warning::MoreVariables { declared, used });
        }
        let variables = used.max(declared);
        let own_clauses = self.clauses.len();
        let xors = self.xors.into_cnf(0);
        let xor_starts = xor::encode(&xors, variables, &mut self.clauses)?;
        let formula = Formula {
            variables,
            own_clauses,
            xors,
            xor_starts,
            queries,
            warnings: self.warnings,
            ..Formula::default()
        };
        bounds::finish(formula, self.bounds, self.clauses)
    }
}

fn repeated_variable(clause: &[Lit]) -> Option<Var> {
    let mut vars: Vec<Var> = clause.iter().map(|lit| lit.var()).collect();
    vars.sort_unstable();
    vars.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}
