/* Uses each part of satsolve.h, ccadical.h and kissat.h. It is also C++. */

#include <assert.h>
#include <string.h>

#include "ccadical.h"
#include "kissat.h"

static void add_clause(void *solver, int a, int b) {
    ipasir_add(solver, a);
    ipasir_add(solver, b);
    ipasir_add(solver, 0);
}

static void add_pigeons(void *solver, int pigeons, int holes) {
    for (int p = 0; p < pigeons; p++) {
        for (int h = 1; h <= holes; h++) ipasir_add(solver, p * holes + h);
        ipasir_add(solver, 0);
        for (int q = 0; q < p; q++)
            for (int h = 1; h <= holes; h++) add_clause(solver, -(p * holes + h), -(q * holes + h));
    }
}

static void as_cadical(void) {
    CCaDiCaL *s = ccadical_init();
    ccadical_set_option(s, "nosuchoption", 1);
    ccadical_set_option(s, "seed", 7);
    ccadical_set_option(s, "elim", 0);
    assert(ccadical_get_option(s, "seed") == 7 && ccadical_get_option(s, "elim") == 0);
    assert(ccadical_get_option(s, "probe") == 1);
    add_clause(s, -1, 2);
    add_clause(s, -2, 3);
    assert(ccadical_vars(s) == 3 && ccadical_declare_more_variables(s, 2) == 5);
    ccadical_freeze(s, 2);
    ccadical_freeze(s, -2);
    ccadical_melt(s, 2);
    assert(ccadical_frozen(s, 2) && !ccadical_frozen(s, 1));

    ccadical_assume(s, 1);
    ccadical_constrain(s, -2);
    ccadical_constrain(s, -3);
    ccadical_constrain(s, 0);
    assert(ccadical_solve(s) == 20 && ccadical_constraint_failed(s) && ccadical_failed(s, 1));
    ccadical_assume(s, 1);
    ccadical_phase(s, -4);
    assert(ccadical_solve(s) == 10 && ccadical_val(s, 3) == 3 && ccadical_val(s, 4) == -4);

    void *copy = satsolve_copy(s);
    add_clause(s, 1, 1);
    assert(ccadical_solve(s) == 10 && ccadical_fixed(s, -3) == -1 && ccadical_fixed(s, 4) == 0);
    ccadical_release(s);
    const int32_t lits[] = {2, 3};
    assert(satsolve_add_at_most(copy, lits, NULL, 2, 1));
    assert(ipasir_solve(copy) == 10 && ipasir_val(copy, 1) == -1);
    ipasir_release(copy);
}

static void with_limits(void) {
    void *s = ipasir_init();
    assert(!satsolve_set_option(s, "seed", "many") && strstr(satsolve_error(s), "'many'"));
    assert(satsolve_set_option(s, "preset", "plain") && !satsolve_limit(s, "patience", 1));
    add_pigeons(s, 14, 13);
    satsolve_limit(s, "conflicts", 10);
    assert(ipasir_solve(s) == 0 && !satsolve_error(s) && satsolve_counter(s, "conflicts") >= 10);
    satsolve_limit(s, "milliseconds", 20);
    assert(ipasir_solve(s) == 0 && satsolve_counter(s, "conflicts") > 20);
    satsolve_interrupt(s);
    assert(ipasir_solve(s) == 0);
    ipasir_release(s);
}

static void as_kissat_with_a_proof(void) {
    kissat *s = kissat_init();
    FILE *file = tmpfile();
    assert(kissat_set_configuration(s, "unsat") && !kissat_set_configuration(s, "fast"));
    assert(kissat_set_option(s, "threads", 2) == 1);
    assert(satsolve_begin_proof(s, file, satsolve_write_to_file, 0));
    add_pigeons(s, 6, 5);
    assert(kissat_solve(s) == 20 && satsolve_flush_proof(s, 1));
    char end[4] = "";
    assert(!fseek(file, -3, SEEK_END) && fread(end, 1, 3, file) == 3 && !strcmp(end, "\n0\n"));
    assert(kissat_solve(s) == 0 && strstr(satsolve_error(s), "last call"));
    kissat_release(s);
    fclose(file);
}

/* Has 1 imply -2 by propagation, and 2 imply 3 by a clause. */
typedef struct {
    void *solver;
    int is_due, explained;
} Theory;

static void assign(void *data, const int32_t *lits, size_t count) {
    for (size_t at = 0; at < count; at++) ((Theory *)data)->is_due |= lits[at] == 1;
}

static int32_t propagate(void *data, satsolve_requests *requests) {
    Theory *theory = (Theory *)data;
    int was_due = theory->is_due;
    (void)requests;
    theory->is_due = 0;
    return was_due ? -2 : 0;
}

static const int32_t *explain(void *data, int32_t lit, size_t *count) {
    static const int32_t reason[] = {-1, -2};
    ((Theory *)data)->explained += lit == -2;
    *count = 2;
    return reason;
}

static int check_model(void *data, const int32_t *model, size_t count, satsolve_requests *requests) {
    const int32_t clause[] = {-2, 3};
    int holds = model[1] < 0 || (count == 3 && model[2] > 0);
    if (((Theory *)data)->solver) ipasir_release(((Theory *)data)->solver);
    if (!holds) {
        satsolve_request_observe(requests, 3);
        satsolve_request_clause(requests, clause, 2, 0);
    }
    return holds;
}

static void with_a_propagator(void) {
    void *s = ipasir_init();
    Theory theory = {NULL, 0, 0};
    satsolve_propagator table = {check_model, assign, NULL, NULL, propagate, explain, NULL, 0, 0};
    satsolve_observe(s, 1, 1);
    satsolve_observe(s, 2, 1);
    ipasir_assume(s, 1);
    ipasir_assume(s, 2);
    assert(satsolve_solve_with(s, &table, &theory) == 20 && theory.explained == 1);
    ipasir_assume(s, 2);
    assert(satsolve_solve_with(s, &table, &theory) == 10 && ipasir_val(s, 3) == 3);
    theory.solver = s;
    assert(satsolve_solve_with(s, &table, &theory) == 0 && strstr(satsolve_error(s), "callback"));
    ipasir_release(s);
}

int main(void) {
    as_cadical();
    with_limits();
    as_kissat_with_a_proof();
    with_a_propagator();
    puts(kissat_signature());
    return 0;
}
