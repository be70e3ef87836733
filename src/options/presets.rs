//! Named bundles of options.

use super::{Decide, Engine, Modes, Options, Reduce, Restart, SearchOptions};

/// A bundle of options. Options set afterwards override it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Tuned for satisfiable formulas.
    Sat,
    /// Tuned for unsatisfiable formulas.
    Unsat,
    /// Clause learning alone.
    Plain,
    /// Huang, "A Case for Simple SAT Solvers".
    Tinisat,
    /// TiniSat's search after one round of elimination and subsumption.
    Tinisatelite,
    /// Goldberg and Novikov, "BerkMin: a Fast and Robust Sat-Solver".
    Berkmin,
    /// Moskewicz and others, "Chaff: Engineering an Efficient SAT Solver".
    Chaff,
    /// Clause learning alone, without restarts, minimization and reduction.
    Basic,
}

impl Preset {
    /// The preset whose name, in small letters, is `name`.
    pub(crate) fn named(name: &str) -> Result<Preset, String> {
        use Preset::{Basic, Berkmin, Chaff, Plain, Sat, Tinisat, Tinisatelite, Unsat};
        let presets = [Sat, Unsat, Plain, Tinisat, Tinisatelite, Berkmin, Chaff, Basic];
        let names = presets.map(|preset| format!("{preset:?}").to_lowercase());
        let refusal = || format!("option 'preset' takes one of {}, not '{name}'", names.join(", "));
        names.iter().position(|known| known == name).map(|index| presets[index]).ok_or_else(refusal)
    }
}

impl Options {
    /// Sets the options of `preset` and leaves the others.
    pub fn apply(&mut self, preset: Preset) {
        let search = &mut self.search;
        match preset {
            Preset::Sat => (search.target, search.restart_interval) = (2, 50),
            Preset::Unsat => search.modes = Modes::Focused,
            Preset::Plain => {}
            Preset::Basic => {
                (search.restart, search.reduce) = (Restart::None, Reduce::None);
                (search.minimize, search.shrink) = (false, 0);
            }
            Preset::Tinisat | Preset::Tinisatelite => {
                search.make_classic(Decide::Tinisat, Restart::Luby, Reduce::None);
                search.luby_unit = 512;
            }
            Preset::Berkmin => {
                search.make_classic(Decide::Berkmin, Restart::Fixed, Reduce::Berkmin);
                (search.restart_interval, search.reduce_interval) = (550, 550);
            }
            Preset::Chaff => {
                search.make_classic(Decide::Chaff, Restart::Fixed, Reduce::Chaff);
                (search.restart_interval, search.reduce_interval) = (700, 700);
            }
        }
        if preset == Preset::Tinisatelite {
            let simplify = &mut self.simplify;
            (simplify.preprocess, simplify.inprocess, simplify.definitions) = (false, false, false);
            (simplify.eliminate_delay, simplify.eliminate_rounds) = (0, 1);
        }
        if !matches!(preset, Preset::Sat | Preset::Unsat) {
            self.simplify.simplify = preset == Preset::Tinisatelite;
            (self.structure.structure, self.circuit.circuit) = (false, false);
            self.engines.engine = Engine::Cdcl;
        }
    }
}

impl SearchOptions {
    /// Plain first-UIP learning with backjumping, and none of what came later.
    fn make_classic(&mut self, decide: Decide, restart: Restart, reduce: Reduce) {
        (self.decide, self.restart, self.reduce) = (decide, restart, reduce);
        (self.modes, self.shrink, self.target) = (Modes::Focused, 0, 0);
        for switch in [
            &mut self.minimize,
            &mut self.on_the_fly,
            &mut self.eager_subsume,
            &mut self.chrono,
            &mut self.reuse_trail,
            &mut self.reorder,
            &mut self.rephase,
        ] {
            *switch = false;
        }
    }
}
