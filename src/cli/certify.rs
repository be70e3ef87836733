//! Proof options, and what must happen before an answer is printed.
//!
//! DRAT and VeriPB proofs go straight to the user's file. LRAT, cores and `--verify` all come
//! from one backward check of a binary DRAT proof, which the solver writes to a temporary file.

mod cores;
mod minimal;
mod products;
mod scratch;

use std::path::{Path, PathBuf};

use satsolve::check::{CheckError, Encoding};
use satsolve::input::Formula;
use satsolve::proof::{DratWriter, ProofWriter, Tee, VeripbWriter};
use satsolve::solver::Answer;

use super::ending::Run;
use super::{Error, console};
use products::OutputFile;
pub(super) use products::{Failure, ProductArgs, Products, checked_with_bar, describe};
use scratch::ScratchProof;

#[derive(clap::Args)]
#[group(id = "certify")]
pub(super) struct Args {
    /// Write PROOF as LRAT, with unit propagation only and no new variables
    #[arg(long, requires = "proof")]
    lrat: bool,
    /// Make the LRAT proof without the solver's advice: more slowly, with less room in TMPDIR
    #[arg(long, requires = "lrat", hide_short_help = true)]
    no_cones: bool,
    /// Write PROOF for VeriPB 3, which keeps every technique on
    #[arg(long, requires = "proof", conflicts_with = "lrat")]
    veripb: bool,
    /// Check the proof before answering UNSATISFIABLE
    #[arg(long)]
    verify: bool,
    /// Write the clauses that PROOF refers to, as plain DIMACS for an outside checker
    #[arg(long, value_name = "FILE")]
    proof_cnf: Option<PathBuf>,
    #[command(flatten)]
    products: ProductArgs,
}

impl Args {
    /// Whether these options ask for a certificate, even without PROOF.
    pub(super) fn needs_refutation(&self) -> bool {
        self.verify || self.products.core().is_some()
    }

    /// The files other than PROOF that these options write.
    pub(super) fn outputs(&self) -> Vec<&Path> {
        self.products.core().into_iter().chain(self.proof_cnf.as_deref()).collect()
    }
}

/// Sees to the certificate of one run.
pub(super) struct Certifier<'a> {
    args: &'a Args,
    /// PROOF, if the solver writes to it and has not started to.
    direct: Option<OutputFile>,
    proof_cnf: Option<OutputFile>,
    products: Products,
    scratch: Option<ScratchProof>,
}

impl<'a> Certifier<'a> {
    /// Creates the files, before the formula is read.
    pub(super) fn open(args: &'a Args, proof: Option<&Path>) -> Result<Certifier<'a>, Error> {
        let (direct, lrat) = if args.lrat { (None, proof) } else { (proof, None) };
        let products = Products::create(&args.products, lrat)?;
        let scratch = (args.verify || !products.is_empty()).then(ScratchProof::new).transpose()?;
        let direct = direct.map(OutputFile::create).transpose()?;
        let proof_cnf = args.proof_cnf.as_deref().map(OutputFile::create).transpose()?;
        Ok(Certifier { args, direct, proof_cnf, products, scratch })
    }

    /// Where the solver's proof steps go, if anywhere.
    pub(super) fn writer(
        &mut self,
        formula: &Formula,
    ) -> Result<Option<Box<dyn ProofWriter>>, Error> {
        if let Some(file) = &self.proof_cnf {
            file.write(|out| formula.cnf.write_dimacs(out))?;
        } else if !formula.xors.is_empty() && (self.direct.is_some() || self.args.lrat) {
            console::warning(
                "the proof refers to clauses that encode the XOR lines; for a checker other \
                 than `satsolve check`, write them with --proof-cnf FILE",
            );
        }
        let direct = self.direct.take().map(|OutputFile { file, .. }| -> Box<dyn ProofWriter> {
            if self.args.veripb {
                Box::new(VeripbWriter::new(file))
            } else {
                Box::new(DratWriter::new(file, self.args.products.encoding() == Encoding::Binary))
            }
        });
        let Some(scratch) = &self.scratch else { return Ok(direct) };
        let scratch = Box::new(match (self.args.lrat, self.args.no_cones) {
            (false, _) => scratch.writer(),
            (true, true) => scratch.writer().without_extension(),
            (true, false) => scratch.writer().without_extension().with_cones(),
        });
        Ok(Some(match direct {
            Some(direct) => Box::new(Tee([direct, scratch])),
            None => scratch,
        }))
    }

    /// Runs once the solver's proof is flushed. `false` means that a stop request came before
    /// the certificate was whole, so that the answer must not be printed.
    pub(super) fn finish(
        self,
        formula: &Formula,
        answer: &Answer,
        run: &'static Run,
    ) -> Result<bool, Error> {
        let (Answer::Unsatisfiable, Some(scratch)) = (answer, self.scratch) else {
            return Ok(true);
        };
        let certify = || {
            let proof = scratch.into_reader()?;
            let verified = checked_with_bar(formula, proof, self.products.mode(), &run.stop)?;
            run.comment(|| format!("verified the proof: {}", describe(&verified.summary)));
            self.products.write(formula, verified, &run.stop, |text| run.comment(|| text))
        };
        match certify() {
            Ok(()) => Ok(true),
            Err(Failure::Check(CheckError::Stopped)) => Ok(false),
            Err(failure) => Err(failure.of_own_proof()),
        }
    }
}
