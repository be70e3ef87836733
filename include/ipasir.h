/* satsolve's incremental interface for C and C++, compatible with IPASIR.
 *
 * A literal is a nonzero number as in DIMACS, of magnitude at most 2^28. Once a solver has been
 * given a larger one, ipasir_solve returns 0. A solver is used by one thread at a time; separate
 * solvers are independent. A callback must not call the solver that it was called by. */

#ifndef SATSOLVE_IPASIR_H
#define SATSOLVE_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The name and version. */
const char *ipasir_signature(void);

/* A solver without clauses, and its end. */
void *ipasir_init(void);
void ipasir_release(void *solver);

/* Extends the current clause by a literal, or ends it with 0. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Assumes a literal for the next ipasir_solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* 10 if satisfiable, 20 if unsatisfiable, 0 if interrupted. */
int ipasir_solve(void *solver);

/* After 10: lit if the model makes it true, else -lit. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20: 1 if lit is among the assumptions that cannot all hold, else 0. */
int ipasir_failed(void *solver, int32_t lit);

/* Solving calls terminate(data) now and then, and gives up when that is not 0. NULL turns it off. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* Solving passes learned clauses of at most max_length literals to learn, ended by 0 and valid
 * during that call only. NULL turns it off. */
void ipasir_set_learn(void *solver, void *data, int max_length,
                      void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
