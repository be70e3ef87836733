//! The competition of Buro and Kleine Büning's "Report on a SAT Competition".

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use satsolve::generate::{self, Difficulty, PADERBORN_GROUPS};

use crate::harness::report::{self, print_table, row};
use crate::harness::{self, Contest, Entrant, Formula, Label, Result, Status};

/// The formulas in each group.
const GROUP_SIZE: u64 = 40;

/// Each rule with the seconds that its program took on the hard and on the easy set.
const RULES: [(&str, [u32; 2]); 6] = [
    ("bohm", [19_255, 268]),
    ("stamm", [23_667, 298]),
    ("eisele", [40_400, 436]),
    ("dorre", [43_015, 480]),
    ("pretolani", [76_464, 680]),
    ("purdom", [120_961, 717]),
];

#[derive(clap::Args)]
pub struct Args {
    /// Formulas in each of the seven groups
    #[arg(long, default_value_t = GROUP_SIZE)]
    count: u64,
    /// The easy set instead of the hard one
    #[arg(long)]
    easy: bool,
    /// Who takes part: rules of --branch, `default` and `kissat`. Ratios are to the last
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "bohm,stamm,eisele,dorre,pretolani,purdom,default,kissat"
    )]
    solvers: Vec<String>,
    /// The satsolve to run [default: the one just built]
    #[arg(long, value_name = "PATH", default_value = "satsolve", hide_default_value = true)]
    binary: String,
    /// Wall seconds for each run
    #[arg(short, long, default_value_t = 600.0, value_parser = harness::parse_seconds)]
    time: f64,
    /// Add each run to this TSV file, and skip the runs that it already holds
    #[arg(short, long, value_name = "FILE")]
    results: Option<PathBuf>,
}

/// Says whether no solver was at fault.
pub fn compete(args: Args) -> Result<bool> {
    let (difficulty, set) =
        if args.easy { (Difficulty::Easy, "easy") } else { (Difficulty::Hard, "hard") };
    let folder = tempfile::tempdir()?;
    let mut formulas = Vec::new();
    for seed in 0..args.count {
        for group in 1..=PADERBORN_GROUPS {
            let name = format!("{set}-{group}-{seed}.cnf");
            let path = folder.path().join(&name);
            let mut file = BufWriter::new(File::create(&path)?);
            generate::paderborn(group, difficulty, seed)?.write_dimacs(&mut file)?;
            file.flush()?;
            let (family, kind, tier) = (format!("group {group}"), "random".into(), set.into());
            formulas.push(Formula {
                path,
                label: Label { name, family, kind, tier, answer: Status::Unknown },
            });
        }
    }
    let entrant = |name: &String| match name.as_str() {
        "kissat" => "kissat=kissat -q".parse(),
        "default" => format!("default={} -q", args.binary).parse(),
        rule => {
            format!("{rule}={} -q --engine=dpll --branch={rule}", args.binary).parse::<Entrant>()
        }
    };
    let entrants = args.solvers.iter().map(entrant).collect::<std::result::Result<_, _>>()?;
    let results = args.results.map_or_else(|| harness::fresh_results("paderborn.tsv"), Ok)?;
    let records =
        Contest { entrants, formulas, seeds: vec![0], limit: args.time, jobs: 1 }.run(&results)?;
    let is_sound = report::publish(&records, None, &results)?;

    let mut rows = vec![row([&"solver", &"seconds", &"unsolved", &"seconds in 1992"])];
    for name in &args.solvers {
        let runs = records.iter().filter(|run| run.solver == *name);
        let seconds: f64 = runs.clone().map(|run| run.wall).sum();
        let unsolved = runs.filter(|run| !run.status.is_answer()).count();
        let then = RULES.iter().find(|(rule, _)| rule == name);
        let then =
            then.map_or("-".into(), |(_, seconds)| seconds[usize::from(args.easy)].to_string());
        rows.push(row([name, &format!("{seconds:.2}"), &unsolved, &then]));
    }
    print_table(&format!("Total time on the {set} formulas"), &rows);
    Ok(is_sound)
}

/// Prints the branchings of each rule, which are the same on every machine.
pub fn measure_trees() -> Result<()> {
    let rules = RULES.map(|(rule, _)| (rule, format!("engine=dpll branch={rule}")));
    let mut rows = vec![row([&"rule", &"branchings", &"satisfiable"])];
    for (name, settings) in rules.into_iter().chain([("look-ahead", "engine=lookahead".into())]) {
        let (mut branchings, mut satisfiable) = (0, 0);
        for group in 1..=PADERBORN_GROUPS {
            for seed in 0..GROUP_SIZE {
                let run =
                    crate::solve(&generate::paderborn(group, Difficulty::Easy, seed)?, &settings)?;
                branchings += run.stats.tree_branches;
                satisfiable += u32::from(run.is_satisfiable);
            }
        }
        rows.push(row([&name, &branchings, &satisfiable]));
    }
    print_table("Trees on the easy formulas", &rows);
    Ok(())
}
