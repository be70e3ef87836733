//! Counters of parity, counting and symmetry reasoning.

super::counters! {
    /// Counters of parity, counting and symmetry reasoning.
    StructureStats {
        /// Work spent on all three outside search.
        structure_ticks,
        /// XOR constraints recovered from clauses.
        xors,
        /// Products of variables that those treat as variables.
        xor_products,
        /// Contradictory sums of XORs.
        parity_refutations,
        /// Models found by solving the XORs.
        parity_models,
        /// Units derived from XORs.
        parity_units,
        /// Equivalences derived from XORs.
        parity_equivalences,
        /// Bases tried by information-set decoding.
        decoding_bases,
        /// Models found by information-set decoding.
        decoding_models,
        /// Solutions of the XORs ruled out one by one.
        enumeration_leaves,
        /// Reasons and conflicts from Gauss-Jordan elimination during search.
        gauss_clauses,
        /// Times that this elimination was switched off for not paying.
        gauss_shutdowns,
        /// XOR lines that were taken whole, without clauses.
        whole_xors,
        /// Equations modulo 3, 5 or 7 recovered from clauses.
        modular_equations,
        /// Contradictory sums of those.
        modular_refutations,
        /// Solutions of those that satisfy all clauses with their variables.
        modular_solutions,
        /// Variables fixed to the solution of a linear system.
        settled_variables,
        /// Cliques of clauses that compete for too few literals.
        crowds,
        /// At-most-one constraints recovered.
        at_most_ones,
        /// Other cardinality constraints recovered.
        at_most_ks,
        /// Contradictory sums of cardinality constraints.
        counting_refutations,
        /// Always zero, and kept for scripts that read it.
        tight_constraints,
        /// Refutations by a sum of equations modulo a prime.
        residue_refutations,
        /// Symmetries found and checked.
        symmetries,
        /// Pairs of variables that may be negated together.
        symmetry_flips,
        /// Sets of interchangeable rows that were fixed column by column.
        orbitopes,
        /// Sets of interchangeable rows that were sorted.
        sorted_lines,
        /// Literals fixed by symmetry.
        symmetry_units,
        /// Binary clauses added to break symmetries.
        symmetry_binaries,
        /// Always zero too.
        tie_breakers,
        /// Steps left out because they would be too long in the proof's format.
        overlong_steps,
        /// Turns in which a trial search showed that a long step is not worth its proof.
        outweighed_steps,
        /// Times that a kind of reasoning ran out of budget.
        spent_budgets,
    }
}
