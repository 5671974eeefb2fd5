/* The cheapest fractional vertex cover of a 5-cycle, and again after a cost has changed.
 *
 *   cc cover.c $(pkg-config --cflags --libs poslp) -o cover && ./cover
 */
#include <poslp/poslp.h>
#include <stdio.h>
#include <stdlib.h>

static void check(poslp_error error) {
  if (error == POSLP_OK) return;
  fprintf(stderr, "poslp: %s\n", poslp_last_error());
  exit(EXIT_FAILURE);
}

static void print(const poslp_result* result) {
  const poslp_progress* summary = poslp_result_summary(result);
  const poslp_vector x = poslp_result_x(result);
  printf("%s: objective %.4f, bound %.4f, x =", poslp_status_name(poslp_result_status(result)),
         summary->objective, summary->bound);
  for (int64_t j = 0; j < x.size; ++j) printf(" %.2f", x.data[j]);
  printf("\n");
}

int main(void) {
  /* A row for each edge, with ones at its two ends. */
  const int32_t offsets[] = {0, 2, 4, 6, 8, 10};
  const int32_t ends[] = {0, 1, 1, 2, 2, 3, 3, 4, 4, 0};
  double costs[] = {2, 3, 2, 3, 3};
  const poslp_vector none = {NULL, 0};

  poslp_matrix* A;
  poslp_problem* problem;
  poslp_options* options;
  poslp_result* result;
  check(poslp_matrix_create32(5, 5, POSLP_CSR, offsets, 6, ends, NULL, 10, &A));
  check(poslp_problem_covering(A, none, (poslp_vector){costs, 5}, none, &problem));
  check(poslp_options_create(&options));
  check(poslp_options_set_real(options, "eps", 1e-6));
  check(poslp_solve(problem, options, &result));
  print(result);
  poslp_result_free(result);

  /* A solver follows a changing problem, and starts each solve from its last answer. */
  poslp_solver* solver;
  check(poslp_solver_create(problem, &solver));
  for (int step = 0; step < 2; ++step) {
    costs[4] += 0.75;
    check(poslp_solver_set_costs(solver, (poslp_vector){costs, 5}));
    check(poslp_solver_solve(solver, options, &result));
    print(result);
    poslp_result_free(result);
  }

  poslp_solver_free(solver);
  poslp_options_free(options);
  poslp_problem_free(problem);
  poslp_matrix_free(A);
  return EXIT_SUCCESS;
}
