//! The arithmetic of a contest: who solved what, and how well.

use std::collections::{BTreeMap, BTreeSet};

use super::record::Record;
use super::{Label, Status};

/// Shorter runs say more about start-up than about propagation.
pub const RATE_SECONDS: f64 = 0.5;

/// All solvers' runs on one formula with one seed.
pub struct Heat<'a> {
    /// In the order of [`Standings::solvers`].
    pub runs: Vec<&'a Record>,
    /// Satisfiable if any run gave a checked model, else what the manifest says.
    truth: Status,
}

impl Heat<'_> {
    pub fn label(&self) -> &Label {
        &self.runs[0].label
    }

    /// The time in which `solver` gave a right answer.
    pub fn time(&self, solver: usize) -> Option<f64> {
        let run = self.runs[solver];
        (run.status.is_answer() && fault(run, self.truth).is_none()).then_some(run.wall)
    }

    /// The time of the virtual best solver.
    pub fn best_time(&self) -> Option<f64> {
        (0..self.runs.len()).filter_map(|solver| self.time(solver)).min_by(f64::total_cmp)
    }

    /// The solver that succeeded, if just one did.
    pub fn only_solver(&self) -> Option<usize> {
        let mut solvers = (0..self.runs.len()).filter(|&solver| self.time(solver).is_some());
        solvers.next().filter(|_| solvers.next().is_none())
    }
}

fn fault(run: &Record, truth: Status) -> Option<&'static str> {
    match run.status {
        Status::BadModel => Some("gave no valid model"),
        Status::Crash => Some("crashed"),
        Status::Unsat if truth == Status::Sat => Some("refuted a satisfiable formula"),
        Status::Sat if run.label.answer == Status::Unsat => Some("contradicts the manifest"),
        _ => None,
    }
}

pub struct Standings<'a> {
    pub solvers: Vec<&'a str>,
    /// Only those that every solver ran, so that an interrupted contest compares like with like.
    pub heats: Vec<Heat<'a>>,
    pub faults: Vec<(&'a Record, &'static str)>,
}

impl<'a> Standings<'a> {
    pub fn new(records: &'a [Record]) -> Standings<'a> {
        let with_model = records.iter().filter(|run| run.status == Status::Sat);
        let satisfiable: BTreeSet<&str> = with_model.map(|run| run.label.name.as_str()).collect();
        let truth = |Label { name, answer, .. }: &Label| {
            if satisfiable.contains(name.as_str()) { Status::Sat } else { *answer }
        };
        let mut solvers = Vec::new();
        let mut groups: BTreeMap<_, Vec<&Record>> = BTreeMap::new();
        for run in records {
            if !solvers.contains(&run.solver.as_str()) {
                solvers.push(run.solver.as_str());
            }
            groups.entry((&run.label.name, run.seed)).or_default().push(run);
        }
        let heat = |group: Vec<&'a Record>| {
            let run_of = |solver: &&str| group.iter().copied().find(|run| run.solver == *solver);
            let runs = solvers.iter().map(run_of).collect::<Option<_>>()?;
            Some(Heat { runs, truth: truth(&group[0].label) })
        };
        let heats = groups.into_values().filter_map(heat).collect();
        let faults = records.iter().filter_map(|run| Some((run, fault(run, truth(&run.label))?)));
        Standings { solvers, heats, faults: faults.collect() }
    }

    /// The heats by a part of their label.
    pub fn grouped(&self, key: fn(&Label) -> &str) -> BTreeMap<&str, Vec<&Heat<'a>>> {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        self.heats.iter().for_each(|heat| groups.entry(key(heat.label())).or_default().push(heat));
        groups
    }
}

/// One solver's result on some heats.
pub struct Score {
    pub solved: usize,
    /// Families with a solved formula: the 2002 competition ranked by this, then by `solved`.
    pub series: usize,
    /// The mean time, counting twice the limit for each failure.
    pub par2: f64,
}

impl Score {
    pub fn new(heats: &[&Heat], time: impl Fn(&Heat) -> Option<f64>) -> Score {
        let solved = || heats.iter().filter(|heat| time(heat).is_some());
        let penalised = heats.iter().map(|heat| time(heat).unwrap_or(2.0 * heat.runs[0].limit));
        Score {
            solved: solved().count(),
            series: solved().map(|heat| &heat.label().family).collect::<BTreeSet<_>>().len(),
            par2: penalised.sum::<f64>() / heats.len() as f64,
        }
    }
}

/// The geometric mean of `solver`'s measure over `baseline`'s, where both have one.
pub fn mean_ratio(
    heats: &[&Heat],
    [solver, baseline]: [usize; 2],
    measure: fn(&Record) -> Option<f64>,
) -> Option<f64> {
    let ratio = |heat: &&Heat| Some(measure(heat.runs[solver])? / measure(heat.runs[baseline])?);
    let logs: Vec<f64> =
        heats.iter().filter_map(ratio).map(f64::ln).filter(|log| log.is_finite()).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// Propagations per second of CPU time.
pub fn propagation_rate(run: &Record) -> Option<f64> {
    run.propagations.filter(|_| run.cpu >= RATE_SECONDS).map(|count| count as f64 / run.cpu)
}
