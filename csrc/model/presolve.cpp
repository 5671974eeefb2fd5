#include "model/presolve.hpp"

namespace poslp::detail {
namespace {

constexpr Index kShort = 2;  // the most constraints that a variable may have left to be compared
// Peeling is tried if so many lines, per row or column, can start it.
constexpr double kLeastSeedShare = 0.02;
constexpr double kLongestMeanLength = 48;  // beyond it, indices with a single entry are not sought
constexpr Offset kWorkPerEntry = 8;        // keeps the time linear whatever the input

// Lines of length 1, and constraints of length 2 that hold a variable of length 2, as a leaf of a
// graph makes for its vertex cover and its dominating set.
double count_seeds(const Lines& lines) {
  const bool counts_across =
      static_cast<double>(lines.entries()) < kLongestMeanLength * lines.width;
  Buffer<std::uint8_t> across(counts_across ? lines.width : 0, 0);
  for (Offset k = 0; k < lines.entries() && counts_across; ++k) {
    std::uint8_t& count = across[lines.index[k]];
    count = static_cast<std::uint8_t>(count + (count < 3));
  }
  auto seeds = static_cast<double>(std::count(across.begin(), across.end(), 1));
  for (Index j = 0; j < lines.count; ++j) {
    seeds += lines.length(j) == 1;
    if (lines.length(j) != 2 || !counts_across) continue;
    const Index* const at = lines.index + lines.start[j];
    seeds += across[at[0]] == 2 || across[at[1]] == 2;
  }
  return seeds;
}

}  // namespace

class Presolved::Peeler {
 public:
  Peeler(const Workers& workers, Presolved& out)
      : workers_(workers),
        out_(out),
        variables_(out.original_.cover.lines),
        constraints_(out.original_.pack.lines),
        cost_(out.original_.cover.weight),
        demand_(out.original_.pack.weight),
        lack_(copy_of(demand_)),
        variable_length_(variables_.count),
        constraint_length_(constraints_.count),
        budget_(kWorkPerEntry * variables_.entries()) {
    out.forced_.assign(variables_.count, 0.0);
    for (Index j = 0; j < variables_.count; ++j) {
      if ((variable_length_[j] = variables_.length(j)) <= kShort) short_variables_.push_back(j);
    }
    for (Index i = 0; i < constraints_.count; ++i) {
      if ((constraint_length_[i] = constraints_.length(i)) == 1) singletons_.push_back(i);
    }
  }

  void peel() {
    for (Index steps = 1; budget_ > 0 && !(singletons_.empty() && short_variables_.empty());
         ++steps) {
      if (steps % 4096 == 0) workers_.poll();
      Buffer<Index>& queue = singletons_.empty() ? short_variables_ : singletons_;
      const Index next = queue.back();
      queue.pop_back();
      &queue == &singletons_ ? force(next) : drop_if_dominated(next);
    }
    out_.kept_variables_ =
        workers_.select(Shards(variables_.count), [&](Index j) { return variable_length_[j] > 0; });
    out_.kept_constraints_ = workers_.select(Shards(constraints_.count),
                                             [&](Index i) { return constraint_length_[i] > 0; });
    out_.cost_ = gathered(cost_, out_.kept_variables_);
    out_.demand_ = gathered(lack_, out_.kept_constraints_);
  }

 private:
  void force(Index i) {
    if (constraint_length_[i] != 1) return;
    Forcing forcing{i, 0, 0};
    constraints_.for_each(i, [&](Index j, double a) {
      if (variable_length_[j] > 0) forcing = {i, j, a};
    });
    const double step = lack_[i] / forcing.entry;
    out_.forcings_.push_back(forcing);
    out_.forced_[forcing.variable] += step;
    out_.settled_worth_ += cost_[forcing.variable] * step;
    budget_ -= variables_.length(forcing.variable);
    variables_.for_each(forcing.variable, [&](Index other, double a) {
      if (constraint_length_[other] > 0 &&
          (lack_[other] -= a * step) <= kRounding * demand_[other]) {
        remove_constraint(other);
      }
    });
  }

  void remove_constraint(Index i) {
    constraint_length_[i] = 0;
    constraints_.for_each(i, [&](Index j, double) {
      const Index length = --variable_length_[j];
      if (length > 0 && length <= kShort) short_variables_.push_back(j);
    });
  }

  // What variable j gives constraint i per unit of cost, found in the shorter of the two lines.
  double yield(Index i, Index j) {
    double entry = 0;
    const bool in_variable = variables_.length(j) < constraints_.length(i);
    const Lines& lines = in_variable ? variables_ : constraints_;
    budget_ -= lines.length(in_variable ? j : i);
    lines.for_each(in_variable ? j : i,
                   [&](Index k, double a) { entry = k == (in_variable ? i : j) ? a : entry; });
    return entry / cost_[j];
  }

  void drop_if_dominated(Index j) {
    const Index length = variable_length_[j];
    if (length <= 0) return;
    std::pair<Index, double> rows[kShort];  // each live constraint, and j's yield in it
    Index count = 0;
    variables_.for_each(j, [&](Index i, double a) {
      if (constraint_length_[i] > 0) rows[count++] = {i, a / cost_[j]};
    });
    if (count == 2 && constraints_.length(rows[1].first) < constraints_.length(rows[0].first)) {
      std::swap(rows[0], rows[1]);
    }
    bool is_dominated = false;
    budget_ -= constraints_.length(rows[0].first);
    constraints_.for_each(rows[0].first, [&](Index rival, double a) {
      is_dominated =
          is_dominated ||
          (rival != j && variable_length_[rival] >= length && a / cost_[rival] >= rows[0].second &&
           (count == 1 || yield(rows[1].first, rival) >= rows[1].second));
    });
    if (!is_dominated) return;
    variable_length_[j] = 0;
    for (Index k = 0; k < count; ++k) {
      if (--constraint_length_[rows[k].first] == 1) singletons_.push_back(rows[k].first);
    }
  }

  const Workers& workers_;
  Presolved& out_;
  Lines variables_, constraints_;
  Values cost_, demand_;
  Vector lack_;
  Buffer<Index> variable_length_, constraint_length_;  // of what is left; at most 0 once removed
  Buffer<Index> singletons_, short_variables_;
  Offset budget_;
};

std::optional<Presolved> Presolved::of(const Workers& workers, const PureModel& model) {
  if (!model.upper.empty() ||
      count_seeds(model.A.given()) < kLeastSeedShare * std::max(model.A.rows(), model.A.cols())) {
    return std::nullopt;
  }
  Presolved out;
  out.is_packing_ = model.is_packing;
  out.original_ = model.pair(workers);
  Peeler(workers, out).peel();
  // Dropping variables alone is not worth a copy: the working set leaves them out anyway.
  if (count_of(out.kept_constraints_) > 0.9 * out.original_.pack.lines.count) return std::nullopt;
  out.matrix_ = model.is_packing
                    ? model.A.submatrix(workers, out.kept_variables_, out.kept_constraints_)
                    : model.A.submatrix(workers, out.kept_constraints_, out.kept_variables_);
  return out;
}

PureModel Presolved::model() const {
  return {is_packing_, *matrix_, is_packing_ ? cost_ : demand_, is_packing_ ? demand_ : cost_, {}};
}

Iterate Presolved::restrict(const Iterate& original) const {
  Vector cover = gathered(is_packing_ ? original.y : original.x, kept_variables_);
  Vector packing = gathered(is_packing_ ? original.x : original.y, kept_constraints_);
  for (Index k = 0; k < count_of(cover); ++k) cover[k] -= forced_[kept_variables_[k]];
  return is_packing_ ? Iterate{std::move(packing), std::move(cover)}
                     : Iterate{std::move(cover), std::move(packing)};
}

Iterate Presolved::restore(const Iterate& reduced) const {
  const Vector &cover_part = is_packing_ ? reduced.y : reduced.x,
               &pack_part = is_packing_ ? reduced.x : reduced.y;
  Vector cover = forced_, packing(original_.pack.lines.count, 0.0);
  for (Index k = 0; k < count_of(cover_part); ++k) cover[kept_variables_[k]] += cover_part[k];
  for (Index k = 0; k < count_of(pack_part); ++k) packing[kept_constraints_[k]] = pack_part[k];
  // A constraint that forced a variable takes all of its cost that later ones have left.
  for (auto forcing = forcings_.rbegin(); forcing != forcings_.rend(); ++forcing) {
    const double left = original_.cover.weight[forcing->variable] -
                        original_.cover.lines.dot(forcing->variable, packing.data());
    packing[forcing->constraint] = larger(left, 0) / forcing->entry;
  }
  return is_packing_ ? Iterate{std::move(packing), std::move(cover)}
                     : Iterate{std::move(cover), std::move(packing)};
}

}  // namespace poslp::detail
