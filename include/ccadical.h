/* CaDiCaL's C functions as calls to satsolve. They are inline, so a client only has to be compiled
 * again, and can link CaDiCaL itself beside this. Options and limits that satsolve lacks are ignored. */

#ifndef SATSOLVE_CCADICAL_H
#define SATSOLVE_CCADICAL_H

#include "satsolve.h"

typedef struct CCaDiCaL CCaDiCaL;

static inline const char *ccadical_signature(void) { return ipasir_signature(); }
static inline CCaDiCaL *ccadical_init(void) { return (CCaDiCaL *)ipasir_init(); }
static inline void ccadical_release(CCaDiCaL *s) { ipasir_release(s); }

static inline void ccadical_add(CCaDiCaL *s, int lit) { ipasir_add(s, lit); }
static inline void ccadical_assume(CCaDiCaL *s, int lit) { ipasir_assume(s, lit); }
static inline void ccadical_constrain(CCaDiCaL *s, int lit) { satsolve_constrain(s, lit); }
static inline int ccadical_solve(CCaDiCaL *s) { return ipasir_solve(s); }
static inline int ccadical_val(CCaDiCaL *s, int lit) { return ipasir_val(s, lit); }
static inline int ccadical_failed(CCaDiCaL *s, int lit) { return ipasir_failed(s, lit); }
static inline int ccadical_constraint_failed(CCaDiCaL *s) { return satsolve_constraint_failed(s); }
static inline int ccadical_fixed(CCaDiCaL *s, int lit) { return satsolve_fixed(s, lit); }

/* A call without conflicts, so only what comes before search runs. */
static inline int ccadical_simplify(CCaDiCaL *s) {
    satsolve_limit(s, "conflicts", 0);
    return ipasir_solve(s);
}

static inline void ccadical_set_terminate(CCaDiCaL *s, void *state, int (*terminate)(void *state)) {
    ipasir_set_terminate(s, state, terminate);
}
static inline void ccadical_set_learn(CCaDiCaL *s, void *state, int max_length,
                                      void (*learn)(void *state, int *clause)) {
    ipasir_set_learn(s, state, max_length, learn);
}
static inline void ccadical_terminate(CCaDiCaL *s) { satsolve_interrupt(s); }

static inline void ccadical_set_option(CCaDiCaL *s, const char *name, int value) {
    satsolve_set_number(s, name, value);
}
static inline int ccadical_get_option(CCaDiCaL *s, const char *name) {
    return (int)satsolve_get_option(s, name);
}
static inline void ccadical_limit(CCaDiCaL *s, const char *name, int limit) {
    satsolve_limit(s, name, limit);
}

static inline void ccadical_freeze(CCaDiCaL *s, int lit) { satsolve_freeze(s, lit, 1); }
static inline void ccadical_melt(CCaDiCaL *s, int lit) { satsolve_freeze(s, lit, -1); }
static inline int ccadical_frozen(CCaDiCaL *s, int lit) { return satsolve_freeze(s, lit, 0); }
static inline void ccadical_phase(CCaDiCaL *s, int lit) { satsolve_force_phase(s, lit, 1); }
static inline void ccadical_unphase(CCaDiCaL *s, int lit) { satsolve_force_phase(s, lit, 0); }

static inline int ccadical_vars(CCaDiCaL *s) { return satsolve_declare(s, 0); }
static inline int ccadical_declare_one_more_variable(CCaDiCaL *s) { return satsolve_declare(s, 1); }
static inline int ccadical_declare_more_variables(CCaDiCaL *s, int count) {
    return satsolve_declare(s, count);
}

static inline int64_t ccadical_active(CCaDiCaL *s) { return satsolve_counter(s, "variables"); }
static inline int64_t ccadical_irredundant(CCaDiCaL *s) { return satsolve_counter(s, "clauses"); }
static inline void ccadical_print_statistics(CCaDiCaL *s) { satsolve_print_counters(s); }

static inline int satsolve_write_to_file(void *file, const unsigned char *bytes, size_t count) {
    return fwrite(bytes, 1, count, (FILE *)file) == count && !fflush((FILE *)file);
}
/* The proof is binary DRAT. The file stays the caller's to close. */
static inline int ccadical_trace_proof(CCaDiCaL *s, FILE *file, const char *name) {
    (void)name;
    return satsolve_begin_proof(s, file, satsolve_write_to_file, 1);
}
static inline void ccadical_conclude(CCaDiCaL *s) { satsolve_flush_proof(s, 0); }
static inline void ccadical_close_proof(CCaDiCaL *s) { satsolve_flush_proof(s, 1); }

/* Older names. */
#define ccadical_reset ccadical_release
#define ccadical_sat ccadical_solve
#define ccadical_deref ccadical_val

#endif
