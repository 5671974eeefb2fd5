// Chooses the few lines and constraints that `sweep` spends its steps on.
#pragma once

#include "methods/method.hpp"
#include "methods/sweep/problem.hpp"
#include "sparse/product.hpp"

namespace poslp::detail {

class WorkingSet {
 public:
  // Starts with the lines that are not 0.
  WorkingSet(const SweepProblem& problem, SweepState& state, Run& run);

  // For a start from nothing: takes the lines that look best at multipliers of the given sizes.
  void guess_lines(Values multiplier_size);
  // Prices every line. Keeps those in use, and adds those with the best reduced costs.
  void price_lines();
  // The constraints that the chosen lines could soon make binding.
  Buffer<Index> near_constraints();
  // Recomputes the residual of every constraint, the left-out ones too, and notes how far it moved.
  void refresh_residual(bool note_movement);

  // Ascending.
  std::span<const Index> lines() const { return chosen_; }
  Offset entries() const { return entries_; }
  // About what it costs, in entries, to set up the lines for sweeping.
  double work() const { return work_; }
  Product& all_lines() { return all_lines_; }
  // At the last pricing: about the relative gain that the lines outside still offered.
  double outside_gain() const { return outside_gain_; }

 private:
  void score_lines();
  void score_groups();
  Index tightest_constraint(Index j) const;
  void choose_best(double count);

  const SweepProblem& problem_;
  SweepState& state_;
  Run& run_;
  Product all_lines_;
  Buffer<Index> chosen_;
  Offset entries_ = 0;
  Vector score_, price_floor_, scratch_, movement_;
  double typical_movement_ = kInfinity, outside_gain_ = 1, work_ = 0;
};

}  // namespace poslp::detail
