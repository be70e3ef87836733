/* Uses every function of the IPASIR interface. */

#include <assert.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include "ipasir.h"

enum { HOLES = 7, PIGEONS = HOLES + 1, FIRST_SELECTOR = 1000 };

static int sits(int pigeon, int hole) { return 1 + pigeon * HOLES + hole; }

/* Pigeons that must find a hole while their selector is assumed. */
static void *pigeonhole(void) {
  void *solver = ipasir_init();
  for (int pigeon = 0; pigeon < PIGEONS; pigeon++) {
    ipasir_add(solver, -(FIRST_SELECTOR + pigeon));
    for (int hole = 0; hole < HOLES; hole++) ipasir_add(solver, sits(pigeon, hole));
    ipasir_add(solver, 0);
    for (int hole = 0; hole < HOLES; hole++)
      for (int other = 0; other < pigeon; other++) {
        ipasir_add(solver, -sits(pigeon, hole));
        ipasir_add(solver, -sits(other, hole));
        ipasir_add(solver, 0);
      }
  }
  return solver;
}

static int seat(void *solver, int pigeons) {
  for (int pigeon = 0; pigeon < pigeons; pigeon++) ipasir_assume(solver, FIRST_SELECTOR + pigeon);
  return ipasir_solve(solver);
}

static int count_down(void *left) { return --*(int *)left < 0; }

static void count_clause(void *count, int32_t *clause) {
  int length = 0;
  for (; clause[length]; length++) assert(abs(clause[length]) < FIRST_SELECTOR + PIGEONS);
  assert(length <= 20);
  ++*(int *)count;
}

/* Learned clauses come even where another engine would be quicker. */
static void learns_on_a_random_formula(void) {
  void *solver = ipasir_init();
  uint32_t state = 1;
  int learned = 0;
  for (int entry = 1; entry <= 3 * 1000; entry++) {
    state = state * 1664525 + 1013904223;
    ipasir_add(solver, (1 + (int)(state >> 8) % 200) * (state >> 31 ? 1 : -1));
    if (entry % 3 == 0) ipasir_add(solver, 0);
  }
  ipasir_set_learn(solver, &learned, 20, count_clause);
  assert(ipasir_solve(solver) == 20 && learned > 0);
  ipasir_release(solver);
}

int main(void) {
  learns_on_a_random_formula();
  void *solver = pigeonhole();

  int polls = 1, learned = 0;
  ipasir_set_terminate(solver, &polls, count_down);
  assert(seat(solver, PIGEONS) == 0 && polls < 0);
  ipasir_set_terminate(solver, NULL, NULL);

  ipasir_set_learn(solver, &learned, 20, count_clause);
  ipasir_assume(solver, 5000);
  assert(seat(solver, PIGEONS) == 20 && learned > 0);
  for (int pigeon = 0; pigeon < PIGEONS; pigeon++) assert(ipasir_failed(solver, FIRST_SELECTOR + pigeon));
  assert(!ipasir_failed(solver, 5000));
  ipasir_set_learn(solver, NULL, 0, NULL);

  assert(seat(solver, HOLES) == 10);
  for (int hole = 0; hole < HOLES; hole++) {
    int occupants = 0;
    for (int pigeon = 0; pigeon < PIGEONS; pigeon++) {
      int lit = sits(pigeon, hole), value = ipasir_val(solver, lit);
      assert(abs(value) == lit && ipasir_val(solver, -lit) == value);
      occupants += value > 0;
    }
    assert(occupants == 1);
  }

  ipasir_add(solver, 0);
  assert(ipasir_solve(solver) == 20);
  ipasir_add(solver, INT32_MIN);
  assert(ipasir_solve(solver) == 0);
  ipasir_release(solver);

  puts(ipasir_signature());
  return 0;
}
