//! Counters of simplification.

super::counters! {
    /// Counters of simplification.
    SimplifyStats {
        /// Models found without search.
        lucky,
        /// Models found by random testing.
        tested_models,
        /// Answers found by the short search before all costly methods.
        trial_answers,
        /// Turns that a method lost for want of memory.
        copies_refused,
        /// Renumberings of the variables.
        compactions,
        /// Variables replaced by an equivalent literal.
        substituted,
        /// Duplicate clauses deleted.
        duplicates,
        /// Equivalences found by congruence closure.
        congruent,
        /// Units found by congruence closure.
        congruence_units,
        /// Units found through binary clauses.
        backbone_units,
        /// Failed literals found by probing and transitive reduction.
        failed_literals,
        /// Hyper-binary resolvents added.
        hyper_binaries,
        /// Transitive binary clauses deleted.
        transitive,
        /// Clauses shortened by vivification.
        vivify_shortened,
        /// Clauses deleted by vivification.
        vivify_deleted,
        /// Units found by sweeping.
        sweep_units,
        /// Always zero, and kept for scripts that read it.
        sweep_sampled_out,
        /// Equivalences found by sweeping.
        sweep_equivalences,
        /// Choices that were given a counter.
        reencoded,
        /// Variables added.
        factored,
        /// Clauses subsumed.
        subsumed,
        /// Literals removed by self-subsuming resolution.
        strengthened,
        /// Variables eliminated.
        eliminated,
        /// Eliminations left out because assumptions would undo them.
        eliminations_paused,
        /// Removed variables brought back for a later call.
        restored,
        /// Variables no longer kept for having been assumed.
        thawed,
        /// Equivalences met in elimination.
        equivalence_gates,
        /// AND gates met in elimination.
        and_gates,
        /// XOR gates met in elimination.
        xor_gates,
        /// If-then-else gates met in elimination.
        ite_gates,
        /// Other definitions met in elimination.
        definitions,
        /// Units found while looking for definitions.
        definition_units,
    }
}
