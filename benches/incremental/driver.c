/* Unrolls a binary AIGER circuit into any IPASIR solver, and prints a digest of the answers.
 *
 *   driver CIRCUIT BOUND          asks for a bad state at each bound in turn
 *   driver CIRCUIT BOUND QUERIES  unrolls once, then assumes random values for a few gates */

#include <stdio.h>
#include <stdlib.h>

#include "ipasir.h"

enum { TRUE = 1, ASSUMPTIONS = 5 };

static void *solver;
static int variables = TRUE;
static FILE *file;

static void require(int condition, const char *complaint) {
  if (!condition) fprintf(stderr, "driver: %s\n", complaint), exit(1);
}

static void add(int a, int b, int c) {
  ipasir_add(solver, a);
  if (b) ipasir_add(solver, b);
  if (c) ipasir_add(solver, c);
  ipasir_add(solver, 0);
}

static int conjoin(int a, int b) {
  if (a == -TRUE || b == -TRUE || a == -b) return -TRUE;
  if (a == TRUE || a == b) return b;
  if (b == TRUE) return a;
  int gate = ++variables;
  add(-gate, a, 0), add(-gate, b, 0), add(gate, -a, -b);
  return gate;
}

/* Lines of one or two numbers, as pairs; a missing second number is 0. */
static unsigned *read_rows(unsigned count) {
  unsigned *rows = calloc(2 * count + 1, sizeof *rows);
  char line[64];
  for (unsigned i = 0; i < count; i++)
    require(fgets(line, sizeof line, file) && sscanf(line, "%u %u", rows + 2 * i, rows + 2 * i + 1) > 0,
            "the circuit is cut short");
  return rows;
}

static unsigned read_delta(void) {
  unsigned number = 0;
  for (int shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
    require((byte = getc(file)) != EOF, "the circuit is cut short");
    number |= (byte & 0x7fu) << shift;
  }
  return number;
}

static int literal(const int *nodes, unsigned code) { return code & 1 ? -nodes[code / 2] : nodes[code / 2]; }

int main(int argc, char **argv) {
  require(argc > 2 && (file = fopen(argv[1], "rb")), "usage: driver CIRCUIT BOUND [QUERIES]");
  int bound = atoi(argv[2]), queries = argc > 3 ? atoi(argv[3]) : 0;
  unsigned count, inputs, latches, outputs, ands, bads = 0, constraints = 0;
  char line[256];
  require(fgets(line, sizeof line, file) && sscanf(line, "aig %u %u %u %u %u %u %u", &count, &inputs, &latches,
                                                   &outputs, &ands, &bads, &constraints) >= 5,
          "not a binary AIGER file");
  unsigned *latch = read_rows(latches), *output = read_rows(outputs), *bad = read_rows(bads);
  unsigned *constraint = read_rows(constraints), *gate = calloc(2 * ands + 1, sizeof *gate);
  for (unsigned i = 0; i < ands; i++) {
    gate[2 * i] = 2 * (inputs + latches + i + 1) - read_delta();
    gate[2 * i + 1] = gate[2 * i] - read_delta();
  }

  solver = ipasir_init();
  add(TRUE, 0, 0);
  int *nodes = calloc(count + 1, sizeof *nodes), *state = calloc(latches + 1, sizeof *state);
  unsigned long long digest = 0, random = 1;
  nodes[0] = -TRUE;
  for (unsigned i = 0; i < latches; i++)
    state[i] = latch[2 * i + 1] > 1 ? ++variables : literal(nodes, latch[2 * i + 1]);
  for (int step = 0; step < bound; step++) {
    int *next = nodes + 1;
    for (unsigned i = 0; i < inputs; i++) *next++ = ++variables;
    for (unsigned i = 0; i < latches; i++) *next++ = state[i];
    for (unsigned i = 0; i < ands; i++) *next++ = conjoin(literal(nodes, gate[2 * i]), literal(nodes, gate[2 * i + 1]));
    for (unsigned i = 0; i < constraints; i++) add(literal(nodes, constraint[2 * i]), 0, 0);
    for (unsigned i = 0; i < latches; i++) state[i] = literal(nodes, latch[2 * i]);
    if (queries) continue;
    int goal = literal(nodes, bads ? *bad : *output);
    ipasir_assume(solver, goal);
    int answer = ipasir_solve(solver);
    digest = 31 * digest + answer;
    if (answer != 20) break;
    add(-goal, 0, 0);
  }
  for (int query = 0; query < queries; query++) {
    for (int i = 0; i < ASSUMPTIONS; i++) {
      random = 6364136223846793005ull * random + 1442695040888963407ull;
      ipasir_assume(solver, (random >> 63 ? 1 : -1) * (int)(1 + (random >> 24) % variables));
    }
    digest = 31 * digest + ipasir_solve(solver);
  }
  printf("%d variables, answers %llx\n", variables, digest);
  return 0;
}
