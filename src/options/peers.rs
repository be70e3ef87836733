//! The option names of Kissat 4.0.4 and CaDiCaL 3.0.1 that are not ours in the same sense.

use Meaning::{Levels, Number, Refused, Switch};

use super::{Domain, OptionError, Options, whole_number};

/// What becomes of a peer's option.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// This option of ours, in units so many times smaller, and brought into its range.
    Number(&'static str, u64),
    /// This switch of ours, which any number but zero turns on.
    Switch(&'static str),
    /// Our arguments, if any, for each value from zero up.
    Levels(&'static [&'static str]),
    /// An output that we do not offer.
    Refused(&'static str),
    /// It tunes or checks something that has no like here.
    Ignored,
}

const MAPPED: &[(&str, Meaning)] = &[
    ("backbone", Switch("backbone")),
    ("backboneeffort", Number("backbone-effort", 1)),
    ("bumpreason", Switch("bump-reasons")),
    ("bumpreasons", Switch("bump-reasons")),
    ("chrono", Switch("chrono")),
    ("chronolevelim", Number("chrono-levels", 1)),
    ("chronolevels", Number("chrono-levels", 1)),
    ("decompose", Switch("substitute")),
    ("eagersubsume", Switch("eager-subsume")),
    ("elim", Switch("eliminate")),
    ("elimboundmax", Number("eliminate-bound", 1)),
    ("elimclslim", Number("eliminate-size", 1)),
    ("elimdef", Switch("definitions")),
    ("eliminatebound", Number("eliminate-bound", 1)),
    ("eliminateclslim", Number("eliminate-size", 1)),
    ("eliminateeffort", Number("eliminate-effort", 1)),
    ("eliminateinit", Number("eliminate-delay", 4)),
    ("eliminateint", Number("eliminate-interval", 20)),
    ("eliminaterounds", Number("eliminate-rounds", 1)),
    ("elimint", Number("eliminate-interval", 5)),
    ("elimrounds", Number("eliminate-rounds", 1)),
    ("elimsubst", Levels(&["--gates=0 --definitions=0", "--gates=1"])),
    ("extract", Levels(&["--gates=0 --definitions=0", "--gates=1"])),
    ("factoreffort", Number("factor-effort", 1)),
    ("forward", Switch("subsume")),
    ("forwardeffort", Number("subsume-effort", 1)),
    ("frat", Refused("FRAT proofs")),
    ("inprobeint", Number("probe-interval", 25)),
    ("inprocessing", Switch("inprocess")),
    ("lidrup", Refused("LIDRUP proofs")),
    ("modeinit", Number("mode-interval", 1)),
    ("modeint", Number("mode-interval", 1)),
    ("otfs", Switch("on-the-fly")),
    ("probeeffort", Number("probe-effort", 1)),
    ("probeint", Number("probe-interval", 25)),
    ("randec", Switch("random-decisions")),
    ("randecint", Number("random-interval", 1)),
    ("reduce", Levels(&["--reduce=none", "--reduce=tiers"])),
    ("reluctant", Levels(&["--luby-unit=0", ""])),
    ("reluctantint", Number("luby-unit", 1)),
    ("reorder", Switch("reorder")),
    ("reorderint", Number("reorder-interval", 1)),
    ("rephase", Switch("rephase")),
    ("rephaseint", Number("rephase-interval", 1)),
    ("restart", Levels(&["--restart=none", "--restart=auto"])),
    ("restartint", Number("restart-interval", 1)),
    ("restartmargin", Number("restart-margin", 1)),
    ("restartmarginfocused", Number("restart-margin", 1)),
    ("restartreusetrail", Switch("reuse-trail")),
    ("score", Levels(&["--decide=vmtf", ""])),
    ("shrink", Levels(&["--shrink=0", "--shrink=1", "--shrink=1", "--shrink=1"])),
    ("stabilize", Levels(&["--modes=focused", ""])),
    ("stabilizeinit", Number("mode-interval", 1)),
    ("stabilizeonly", Levels(&["", "--modes=stable"])),
    ("stable", Levels(&["--modes=focused", "--modes=both", "--modes=stable"])),
    ("sweepeffort", Number("sweep-effort", 1)),
    ("target", Levels(&["--target=0", "--target=1", "--target=2"])),
    ("transitiveeffort", Number("transitive-effort", 1)),
    ("transred", Switch("transitive")),
    ("verbose", Levels(&["", "-v", "-vv", "-vvv", "-vvv"])),
    ("vivifyeffort", Number("vivify-effort", 1)),
    ("walkeffort", Number("walk-effort", 1)),
];

/// Options that we retire belong here too.
const IGNORED: &str = "\
    ands arena arenacompact arenasort arenatype backbonemaxrounds backbonerounds backbonethresh \
    bigbigfraction block blockmaxclslim blockminclslim blockocclim bump bumpreasondepth \
    bumpreasonlimit bumpreasonrate bumpreasonslimit bumpreasonsrate check checkassumptions \
    checkconstraint checkfailed checkfrozen checkproof checkwitness chronoalways \
    chronoreusetrail compactint compactlim compactmin condition conditioneffort conditionint \
    conditionmaxeff conditionmaxrat conditionmineff congruenceand congruenceandarity \
    congruenceands congruencebinaries congruenceite congruenceites congruenceonce congruencexor \
    congruencexorarity congruencexorcounts congruencexors cover covereffort covermaxclslim \
    covermaxeff coverminclslim covermineff decomposerounds deduplicate deduplicateallinit \
    definitioncores definitionticks defraglim defragsize eagersubsumelim elevate elimands \
    elimbackward elimboundmin elimdefcores elimdefticks elimeffort elimequivs eliminateocclim \
    elimites elimlimited elimmaxeff elimmineff elimocclim elimprod elimsum elimxorlim elimxors \
    emadecisions emafast emagluefast emaglueslow emajump emalevel emasize emaslow ematrailfast \
    ematrailslow equivalences exteagerreasons exteagerrecalc externallrat exttracecalls \
    factorcandrounds factorcheck factordelay factorhops factoriniticks factorsize \
    factorstructural factorthresh factorunbump fastel fastelclslim fastelim fastelimbound \
    fastelimclslim fastelimocclim fastelimrounds fasteloccs fastelrounds fastelsub flush \
    flushfactor flushint flushproof focusedtiers ifthenelse ilb incdecay incdecayint incremental \
    inprobing instantiate instantiateclslim instantiateocclim instantiateonce jumpreasons \
    luckyassumptions luckyearly luckylate mineffort minimizedepth minimizeticks phasesaving \
    preprocessbackbone preprocesscongruence preprocessfactor preprocessinit preprocesslight \
    preprocessprobe preprocessrounds preprocessweep probehbr probeinit proberounds probethresh \
    profile promote radixsortlim randecfocused randecinit randeclength randecstable realtime \
    recomputetier reducehigh reduceinit reduceint reducelow reduceopt reducetarget \
    reducetier1glue reducetier2glue reluctantlim reluctantmax reorderinit \
    reordermaxsize rephaseinit report reportall reportsolve restartmarginstable restoreall \
    restoreflush reverse scorefactor shrinkreap shuffle shufflequeue shufflerandom shufflescores \
    smallclauses stubbornIOfocused substituteeffort substituterounds subsumebinlim subsumeclslim \
    subsumeeffort subsumelimited subsumemaxeff subsumemineff subsumeocclim subsumestr \
    sweepclauses sweepcomplete sweepcountbinary sweepdepth sweepfliprounds sweepmaxclauses \
    sweepmaxdepth sweepmaxvars sweeprand sweepthresh sweepvars terminateint ternary \
    ternaryeffort ternarymaxadd ternaryocclim ternaryrounds ternarythresh tier1 tier1limit \
    tier1minglue tier1relative tier2 tier2limit tier2minglue tier2relative transitivekeep \
    transredeffort transredmaxeff transredmineff tumble vivifycalctier vivifydemote vivifyflush \
    vivifyfocusedtiers vivifyinst vivifyirr vivifyirred vivifyirredeff vivifyonce vivifyretry \
    vivifyschedmax vivifysort vivifythresh vivifytier1 vivifytier1eff vivifytier2 vivifytier2eff \
    vivifytier3 vivifytier3eff walkfullocc walkinitially walkmaxeff walkmineff walknonstable \
    walkredundant";

/// Every name with its meaning.
pub fn all() -> impl Iterator<Item = (&'static str, Meaning)> {
    MAPPED.iter().copied().chain(IGNORED.split(' ').map(|name| (name, Meaning::Ignored)))
}

/// A value as the peers take it. A negative one means the least, as in `--elimboundmax=-1`.
pub fn value(text: &str) -> Option<u64> {
    text.strip_prefix('-')
        .map_or(whole_number(text), |digits| digits.parse::<u64>().ok().map(|_| 0))
}

impl Meaning {
    /// What `name` means, if a peer has it.
    pub fn of(name: &str) -> Option<Meaning> {
        all().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// Our arguments for `value`, unless it has no meaning.
    pub fn arguments(self, value: u64) -> Option<Vec<String>> {
        Some(match self {
            Meaning::Ignored => Vec::new(),
            Refused(_) => (value == 0).then(Vec::new)?,
            Switch(ours) => vec![format!("--{ours}={}", value.min(1))],
            Number(ours, unit) => {
                vec![format!("--{ours}={}", within_range(ours, value.saturating_mul(unit)))]
            }
            Levels(levels) => {
                levels.get(value as usize)?.split_whitespace().map(str::to_owned).collect()
            }
        })
    }
}

fn within_range(name: &str, value: u64) -> u64 {
    match Options::table().into_iter().find(|row| row.name == name).map(|row| row.domain) {
        Some(Domain::Range(low, high)) => value.clamp(low, high),
        _ => value,
    }
}

impl Options {
    /// As [`Options::set`], where `name` may also be Kissat's or CaDiCaL's. One without a like here has no
    /// effect.
    #[doc(hidden)]
    pub fn set_as_peer(&mut self, name: &str, text: &str) -> Result<(), OptionError> {
        let Err(refusal) = self.set(name, text) else { return Ok(()) };
        let arguments =
            Meaning::of(name).zip(value(text)).and_then(|(it, value)| it.arguments(value));
        // The others are flags of the command, such as `-v`.
        for argument in arguments.ok_or(refusal)? {
            if let Some((ours, value)) = argument.trim_start_matches('-').split_once('=') {
                self.set(ours, value)?;
            }
        }
        Ok(())
    }

    /// The value of our option `name`, or of the switch or number that Kissat or CaDiCaL call so.
    pub(crate) fn get_as_peer(&self, name: &str) -> Option<String> {
        self.get(name).or_else(|| match Meaning::of(name)? {
            Switch(ours) | Number(ours, 1) => self.get(ours),
            _ => None,
        })
    }
}
