/* What satsolve offers to C and C++ beyond IPASIR. Each function takes a solver from ipasir_init,
 * and the rules of ipasir.h hold. Strings end in a zero byte, and are not kept.
 *
 * A callback that calls its own solver changes nothing, and makes that call and all later ones
 * return 0. */

#ifndef SATSOLVE_H
#define SATSOLVE_H

#include <stddef.h>
#include <stdio.h>

#include "ipasir.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Why the last call to solve returned 0, or a function since has failed, or else NULL. A limit or
 * an interrupt is no error. The text lasts until the solver is next used. */
const char *satsolve_error(void *solver);

/* An independent solver with the same clauses and options, and all that has been learned. It has no
 * proof, callbacks or assumptions. End it with ipasir_release. */
void *satsolve_copy(void *solver);

/* ---- Options and limits ---- */

/* Sets an option of the command line, such as "seed" or "threads", or one of CaDiCaL or Kissat, or a
 * "preset". Returns 1, or 0 if it is refused. After a change the heuristics start afresh. */
int satsolve_set_option(void *solver, const char *name, const char *value);

/* As satsolve_set_option, for a number. */
static inline int satsolve_set_number(void *solver, const char *name, long value) {
    char text[24];
    snprintf(text, sizeof text, "%ld", value);
    return satsolve_set_option(solver, name, text);
}

/* The value of an option that is a switch or a number, and otherwise 0. */
int64_t satsolve_get_option(void *solver, const char *name);

/* Limits the next call to so many "conflicts", "decisions", "propagations" or "milliseconds". A
 * negative amount lifts the limit. Returns 1, or 0 for another name. */
int satsolve_limit(void *solver, const char *name, int64_t amount);

/* Makes the running call return 0 soon, or else the next one. Any thread or callback may call it. */
void satsolve_interrupt(void *solver);

/* ---- Questions ---- */

/* As ipasir_solve, with the promise that no call will follow. As the only call it can be much
 * faster, since it may break symmetries, and under a proof add variables. */
int satsolve_solve_last(void *solver);

/* Extends the temporary clause by a literal, or ends it with 0. It holds for the next call only,
 * and takes the place of any before it. A solver that writes a proof refuses that call. */
void satsolve_constrain(void *solver, int32_t lit_or_zero);

/* After 20: 1 if the temporary clause is among the reasons, else 0. */
int satsolve_constraint_failed(void *solver);

/* Adds that the weights of the true ones among count literals add up to at most `most`. NULL
 * weights are all 1. Returns 1, or 0 under a proof, after which no call gives an answer. */
int satsolve_add_at_most(void *solver, const int32_t *lits, const int64_t *weights, size_t count,
                         int64_t most);

/* 1 if a call has found that lit holds in every model, -1 if in none, else 0. */
int satsolve_fixed(void *solver, int32_t lit);

/* ---- Variables ---- */

/* Adds change to the freezes of a literal's variable, and returns 1 if it has any. Simplification
 * keeps a frozen variable. That only saves time: any other comes back when it is mentioned. */
int satsolve_freeze(void *solver, int32_t lit, int change);

/* Has every decision on its variable make lit true, or with 0 leaves that to the solver again. */
void satsolve_force_phase(void *solver, int32_t lit, int is_forced);

/* Raises the highest variable mentioned so far by more, and returns it. No variable needs this. */
int32_t satsolve_declare(void *solver, int32_t more);

/* A counter such as "conflicts", or the "variables" and "clauses" that the last call has left, or
 * else -1. */
int64_t satsolve_counter(void *solver, const char *name);

/* Prints the main counters as comment lines. */
static inline void satsolve_print_counters(void *solver) {
    static const char *const names[] = {"conflicts", "decisions", "propagations", "restarts"};
    size_t at;
    for (at = 0; at < sizeof names / sizeof *names; at++)
        printf("c %s: %.0f\n", names[at], (double)satsolve_counter(solver, names[at]));
}

/* ---- Proofs ---- */

/* Begins a DRAT proof, to be checked against all clauses ever added. write gets it in blocks, on any
 * of the solver's threads but one at a time, and returns 0 if it fails. Returns 1, or 0 once there
 * has been a call or a bound. */
int satsolve_begin_proof(void *solver, void *data,
                         int (*write)(void *data, const unsigned char *bytes, size_t count),
                         int is_binary);

/* Hands all steps so far to write, and perhaps ends the proof, as ipasir_release does too. Returns
 * 1, or 0 if a write has failed. */
int satsolve_flush_proof(void *solver, int is_the_end);

/* ---- Propagators ---- */

/* What a propagator asks of search. The pointer is good during one callback, and the requests are
 * carried out in order after it. */
typedef struct satsolve_requests satsolve_requests;

/* Constraints of your own, with the contract of IPASIR-UP. Every literal that they give must be of
 * an observed variable. Their clauses and reasons count as added. Any function but check_model may
 * be NULL. A breach of the contract makes the call return 0, and satsolve_error names it. */
typedef struct satsolve_propagator {
    /* Returns 1 if the model, a literal for each observed variable in order, is acceptable. A refusal
     * must come with a request: a clause, a new variable or a step back. */
    int (*check_model)(void *data, const int32_t *model, size_t count, satsolve_requests *requests);
    /* Hears that literals have become true. Those of level 0 hold for good, and are told once. */
    void (*assign)(void *data, const int32_t *lits, size_t count);
    /* Hears that a level opens, with its decision if that is observed, and otherwise 0. */
    void (*new_level)(void *data, int32_t decision);
    /* Hears that all above a level is undone. After a model, this waits for the next call. */
    void (*backtrack)(void *data, size_t level, int is_restart);
    /* Returns a literal that follows from the true ones, or 0. */
    int32_t (*propagate)(void *data, satsolve_requests *requests);
    /* Returns the reason for a propagated literal, and sets its length: that literal, and others
     * that were false by then. The array must last until the next callback. */
    const int32_t *(*explain)(void *data, int32_t lit, size_t *count);
    /* Returns the next decision, or 0 to leave that to search. */
    int32_t (*decide)(void *data, satsolve_requests *requests);
    /* If not 0, only check_model is called. */
    int is_lazy;
    /* If not 0, search may forget reasons. */
    int are_reasons_forgettable;
} satsolve_propagator;

/* As ipasir_solve, with a propagator. Each such call must get the same one, up to
 * satsolve_disconnect, which also ends all observation. */
int satsolve_solve_with(void *solver, const satsolve_propagator *propagator, void *data);
void satsolve_disconnect(void *solver);

/* Begins or ends the observation of a literal's variable, which may be new. */
void satsolve_observe(void *solver, int32_t lit, int is_observed);

/* The requests: a clause, which search may forget if so told; a variable to observe; a phase, as
 * for satsolve_force_phase; and the undoing of all above a level. */
void satsolve_request_clause(satsolve_requests *requests, const int32_t *lits, size_t count,
                             int is_forgettable);
void satsolve_request_observe(satsolve_requests *requests, int32_t lit);
void satsolve_request_phase(satsolve_requests *requests, int32_t lit, int is_forced);
void satsolve_request_backtrack(satsolve_requests *requests, size_t level);

#ifdef __cplusplus
}
#endif

#endif
