#include "rounding/local_search.hpp"

#include <cmath>

namespace poslp::detail {
namespace {

constexpr Index kSample = 64;           // the most candidates that one choice compares
constexpr double kWeightGrowth = 0.05;  // of the mean first weight
constexpr Offset kLineCost = 4;

// Inserts, removes and draws in constant time.
class IndexSet {
 public:
  explicit IndexSet(Index limit) : place_(limit, -1) {}

  std::span<const Index> items() const { return items_; }

  void set(Index item, bool is_in) {
    if (is_in == (place_[item] >= 0)) return;
    if (is_in) {
      place_[item] = count_of(items_);
      items_.push_back(item);
    } else {
      place_[items_.back()] = place_[item];
      items_[place_[item]] = items_.back();
      items_.pop_back();
      place_[item] = -1;
    }
  }

 private:
  Buffer<Index> items_, place_;
};

class Walk {
 public:
  Walk(const IntegerProgram& program, const Lines& rows, Values weight, Random& random, Vector x)
      : program_(program),
        rows_(rows),
        random_(random),
        point_(program, std::move(x)),
        weight_(copy_of(weight)),
        violated_(rows.count),
        retractable_(rows.width),
        moved_at_(rows.width, -1) {
    for (Index j = 0; j < rows.width; ++j) update_retractable(j);
    for (Index i = 0; i < rows.count; ++i) {
      growth_ += kWeightGrowth * weight[i] / program.unit_of(i) / rows.count;
    }
  }

  const IntegerPoint& point() const { return point_; }
  bool is_feasible() const { return violated_.items().empty(); }
  double work() const { return static_cast<double>(work_); }

  // Takes the step back that does the least harm for its gain. False if there is none.
  bool retract() {
    const Index j = choose(retractable_.items(),
                           [&](Index k) { return -point_.harm(k, weight_) / program_.c[k]; });
    if (j >= 0) move(j, -1);
    return j >= 0;
  }

  // Takes the best step for a random violated row. False if there is none.
  bool mend() {
    const std::span<const Index> violated = violated_.items();
    const Index row = violated[random_.below(count_of(violated))];
    movable_.clear();
    rows_.for_each(row, [&](Index j, double) {
      if (point_.steps_to_safety(j) > 0) movable_.push_back(j);
    });
    const Index j =
        choose(movable_, [&](Index k) { return point_.relief(k, weight_) / program_.c[k]; });
    if (j < 0) return false;
    move(j, 1);
    for (const Index i : violated_.items()) weight_[i] += growth_ * program_.unit_of(i);
    work_ += rows_.length(row) + count_of(violated_.items());
    return true;
  }

 private:
  void update_retractable(Index j) {
    retractable_.set(j, program_.c[j] > 0 && point_.steps_back(j) > 0);
  }

  void move(Index j, double steps) {
    point_.move(j, steps);
    update_retractable(j);
    program_.columns.for_each(j, [&](Index i, double) { violated_.set(i, point_.slack(i) < 0); });
    moved_at_[j] = ++moves_;
  }

  // The candidate of the highest merit, and of those the one that has rested longest. One that has
  // just moved is taken only for want of another.
  template <class Merit>
  Index choose(std::span<const Index> candidates, Merit&& merit_of) {
    const Index count = count_of(candidates);
    const Offset resting_since = moves_ - 1 - random_.below(3);
    Index best = -1;
    double best_merit = -kInfinity;
    for (Index k = 0; k < std::min(count, kSample); ++k) {
      const Index j = candidates[count <= kSample ? k : random_.below(count)];
      const double merit = moved_at_[j] > resting_since ? -kInfinity : merit_of(j);
      work_ += program_.columns.length(j) + kLineCost;
      if (best < 0 || merit > best_merit ||
          (merit == best_merit && moved_at_[j] < moved_at_[best])) {
        best = j;
        best_merit = merit;
      }
    }
    return best;
  }

  const IntegerProgram& program_;
  const Lines& rows_;
  Random& random_;
  IntegerPoint point_;
  Vector weight_;
  double growth_ = 0;
  IndexSet violated_, retractable_;
  Buffer<Index> movable_;
  Buffer<Offset> moved_at_;
  Offset moves_ = 3, work_ = 0;
};

}  // namespace

void search_locally(const Workers& workers, const IntegerProgram& program, const Lines& rows,
                    Values weight, double budget, double good_enough, Random& random,
                    Vector& best) {
  Walk walk(program, rows, weight, random, best);
  double record = walk.point().loss(), copied = 0;
  for (Offset steps = 0; record > good_enough && walk.work() + copied < budget; ++steps) {
    if (steps % 64 == 0) workers.poll();
    const bool beats_record = walk.point().loss() < record - 1e-9 * std::abs(record);
    if (beats_record && walk.is_feasible()) {
      record = walk.point().loss();
      best = walk.point().x();
      copied += count_of(best) / 8;
    } else if (!(beats_record ? walk.mend() : walk.retract())) {
      return;
    }
  }
}

}  // namespace poslp::detail
