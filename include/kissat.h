/* Kissat's C functions as calls to satsolve. They are inline, so a client only has to be compiled
 * again, and can link Kissat itself beside this. Options that satsolve lacks are ignored. As there,
 * a solver answers once. */

#ifndef SATSOLVE_KISSAT_H
#define SATSOLVE_KISSAT_H

#include <string.h>

#include "satsolve.h"

typedef struct kissat kissat;

static inline const char *kissat_signature(void) { return ipasir_signature(); }
static inline const char *kissat_id(void) { return ipasir_signature(); }
static inline const char *kissat_version(void) { return strchr(ipasir_signature(), '-') + 1; }
static inline const char *kissat_compiler(void) { return "rustc"; }
static inline void kissat_build(const char *prefix) { printf("%s%s\n", prefix, kissat_id()); }
static inline void kissat_banner(const char *prefix, const char *name) {
    printf("%s%s\n", prefix, name);
    kissat_build(prefix);
}

static inline kissat *kissat_init(void) { return (kissat *)ipasir_init(); }
static inline void kissat_release(kissat *s) { ipasir_release(s); }
static inline void kissat_reserve(kissat *s, int max_var) {
    satsolve_declare(s, max_var - satsolve_declare(s, 0));
}

static inline void kissat_add(kissat *s, int lit) { ipasir_add(s, lit); }
static inline int kissat_solve(kissat *s) { return satsolve_solve_last(s); }
static inline int kissat_value(kissat *s, int lit) { return ipasir_val(s, lit); }

static inline void kissat_set_terminate(kissat *s, void *state, int (*terminate)(void *state)) {
    ipasir_set_terminate(s, state, terminate);
}
static inline void kissat_terminate(kissat *s) { satsolve_interrupt(s); }
static inline void kissat_set_conflict_limit(kissat *s, unsigned limit) {
    satsolve_limit(s, "conflicts", limit);
}
static inline void kissat_set_decision_limit(kissat *s, unsigned limit) {
    satsolve_limit(s, "decisions", limit);
}

static inline int kissat_get_option(kissat *s, const char *name) {
    return (int)satsolve_get_option(s, name);
}
/* Returns the value that the option had. */
static inline int kissat_set_option(kissat *s, const char *name, int value) {
    int before = kissat_get_option(s, name);
    satsolve_set_number(s, name, value);
    return before;
}

static inline int kissat_has_configuration(const char *name) {
    return !strcmp(name, "default") || !strcmp(name, "basic") || !strcmp(name, "plain") ||
           !strcmp(name, "sat") || !strcmp(name, "unsat");
}
static inline int kissat_set_configuration(kissat *s, const char *name) {
    return kissat_has_configuration(name) &&
           (!strcmp(name, "default") || satsolve_set_option(s, "preset", name));
}

static inline void kissat_print_statistics(kissat *s) { satsolve_print_counters(s); }

#endif
