//! What a technique may do in the current call.
//!
//! A call must preserve some things: all models if it lists them or has assumptions, the variables
//! if others hold a copy of the formula, and room for more clauses if later calls may come. Its
//! proof can express some kinds of step. The solver works out one [`Scope`] from these when the call
//! begins. Each technique declares the scope that it needs, and runs only within it.

bitflags::bitflags! {
    /// A set of freedoms.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Scope: u16 {
        /// No clause will follow, so what is removed need never come back.
        const FINAL = 1;
        /// Only satisfiability counts, so clauses that exclude some models may be added.
        const REMOVE_MODELS = 1 << 1;
        /// The irredundant clauses are this solver's to change. A helper gets its own from the leader.
        const REWRITE = 1 << 2;
        /// The formula may gain variables.
        const ADD_VARIABLES = 1 << 3;
        /// The question is about the formula of the first call, without assumptions, so a lasting
        /// copy of that formula can answer it.
        const COPY = 1 << 4;
        /// No value is hinted or forced, and the clauses are the whole formula, so a method may try
        /// values of its own first.
        const GUESS = 1 << 5;
        /// Nothing depends on the decisions and the learned clauses, so other engines may answer.
        const OTHER_ENGINES = 1 << 6;
        /// The proof takes definitions of new variables. Every step that is more than implied can be
        /// put in those terms.
        const DEFINITIONS = 1 << 7;
        /// There are further threads or processes, and a briefing tells them the whole question.
        const HELPERS = 1 << 8;
    }
}
