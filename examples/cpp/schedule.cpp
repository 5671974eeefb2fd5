// Splits three jobs between two machines so that the last machine finishes as early as it can.
//
//   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/schedule
#include <cstdio>
#include <poslp/poslp.hpp>

int main() try {
  // Variable 3 * machine + job is the share of that job on that machine. Matrices and problems
  // borrow these vectors.
  const std::vector<std::int32_t> machine_offsets{0, 3, 6}, by_machine{0, 1, 2, 3, 4, 5};
  const std::vector<std::int32_t> job_offsets{0, 2, 4, 6}, by_job{0, 3, 1, 4, 2, 5};
  const std::vector<double> hours{1, 4, 6, 3, 4, 2}, capacity{1, 1}, demand{1, 1, 1};

  const poslp::Mixed problem{
      .P = poslp::Matrix(2, 6, poslp::Layout::csr, machine_offsets, by_machine, hours),
      .p = capacity,
      .C = poslp::Matrix(3, 6, poslp::Layout::csr, job_offsets, by_job),
      .c = demand};
  poslp::Options options;
  options.eps = 1e-6;
  const poslp::Result result = poslp::solve(problem, options);

  std::printf("%s: objective %.4f, bound %.4f\n", poslp::status_name(result.status),
              result.objective, result.bound);
  for (int job = 0; job < 3; ++job) {
    std::printf("job %d: %.1f%% on machine 0\n", job, 100 * result.x[job]);
  }
  return result.status == poslp::Status::optimal ? 0 : 1;
} catch (const poslp::InputError& error) {
  std::fprintf(stderr, "poslp: %s\n", error.what());
  return 2;
}
