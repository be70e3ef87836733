//! Prints a job's events as they come.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, Builder};
use std::time::Duration;

use satsolve::input::Formula;
use satsolve::job::{self, Event, Job, Observer, Question};
use satsolve::stats::Report;
use satsolve::{Answer, Lit, Model, Var};

use super::ending::Run;
use super::ruling::{Ruling, Shown};
use super::{console, progress, report};

/// The time between two looks at whether a row is overdue.
const HEARTBEAT: Duration = Duration::from_millis(250);
const STACK_BYTES: usize = 256 << 10;

/// What it takes to show a job's answers.
pub(super) struct Narrator {
    run: &'static Run,
    variables: usize,
    /// The variables of a listed model.
    projection: Vec<Var>,
    /// The formula and the assumptions, if only the part of a model that matters is to be shown.
    partial: Option<(Arc<Formula>, Vec<Lit>)>,
    screen: Mutex<(report::Table, progress::Bar)>,
}

impl Narrator {
    pub(super) fn new(
        run: &'static Run,
        formula: &Arc<Formula>,
        job: &Job,
        is_partial: bool,
    ) -> Arc<Narrator> {
        let projection = if let Question::Models { projection, .. }
        | Question::Samples { projection, .. } = &job.question
        {
            projection.clone()
        } else {
            Vec::new()
        };
        let partial = is_partial.then(|| (Arc::clone(formula), job.assumptions.clone()));
        Arc::new(Narrator {
            run,
            variables: formula.variables,
            projection,
            partial,
            screen: Mutex::default(),
        })
    }

    pub(super) fn observer(self: Arc<Narrator>) -> Observer {
        if !self.run.quiet {
            let narrator = Arc::clone(&self);
            // Without this thread the run can go on, with fewer rows.
            _ = Builder::new().stack_size(STACK_BYTES).spawn(move || narrator.keep_talking());
        }
        Observer::new(move |event| self.tell(event))
    }

    /// Prints rows while a long pass keeps the solver from doing so.
    fn keep_talking(&self) {
        loop {
            thread::sleep(HEARTBEAT);
            let table = &mut self.screen.lock().unwrap_or_else(PoisonError::into_inner).0;
            if let Some(row) = table.overdue_row(self.run.start.elapsed()) {
                self.run.comment(|| row);
            }
        }
    }

    /// The literals to show of a model, unless that is all of them.
    pub(super) fn part(&self, answer: &Answer) -> Option<Vec<Lit>> {
        let Answer::Satisfiable(model) = answer else { return None };
        self.partial
            .as_ref()
            .map(|(formula, assumed)| job::essential_literals(formula, assumed, model))
    }

    pub(super) fn ruling<'a>(&self, answer: &'a Answer, part: Option<&'a [Lit]>) -> Ruling<'a> {
        match answer {
            Answer::Satisfiable(model) => {
                Ruling::Satisfiable(Shown { model, variables: self.variables, part })
            }
            Answer::Unsatisfiable => Ruling::Unsatisfiable,
            Answer::Unknown => Ruling::Unknown(self.run.stop_reason()),
        }
    }

    pub(super) fn hide_bar(&self) {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner).1.hide();
    }

    fn tell(&self, event: Event<'_>) {
        let run = self.run;
        let (table, bar) = &mut *self.screen.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Working { label, done, total } => return bar.show(label, done, total),
            Event::Report(Report::Task(name)) => return table.task = name,
            _ => bar.hide(),
        }
        match event {
            Event::Report(Report::Progress(progress, stats)) => {
                run.remember(stats);
                run.comment(|| table.row(&progress, run.start.elapsed()));
            }
            Event::Report(Report::Notice(text)) => run.comment(|| text.to_owned()),
            Event::Report(Report::Detail(text)) if run.verbose => run.comment(|| text.to_owned()),
            Event::Report(Report::Detail(text)) => log::info!("{text}"),
            Event::Failed(lits) => run.comment(|| {
                format!(
                    "failed assumptions: {}0",
                    lits.iter().map(|lit| format!("{lit} ")).collect::<String>()
                )
            }),
            Event::Answer(answer) => {
                let (part, mut lines) = (self.part(answer), Vec::new());
                let ruling = self.ruling(answer, part.as_deref());
                run.print(|| {
                    run.append_answer(ruling, &mut lines).and_then(|()| console::print(lines))
                });
            }
            Event::Model(model) => self.list(model),
            Event::Backbone(lit) => run.print(|| console::print(format!("b {lit}\n"))),
            _ => {}
        }
    }

    fn list(&self, model: &Model) {
        let (mut lines, mut tail) = (Vec::new(), Vec::new());
        if self.run.witness {
            let literals = self.projection.iter().map(|&var| var.lit(model.value(var)).to_dimacs());
            let Ok(()) = report::append_model(literals, &mut tail, |full| {
                lines.extend_from_slice(full);
                Ok::<(), std::convert::Infallible>(())
            });
            lines.append(&mut tail);
        }
        self.run.print(|| self.run.listing.push(&lines));
    }
}
