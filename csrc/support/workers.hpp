// The one way to run a loop in parallel. Work is cut into shards by the data alone, and partial
// results are combined in shard order, so the bits do not depend on the number of threads.
#pragma once

#include <algorithm>
#include <functional>
#include <type_traits>
#include <vector>

#include "support/team.hpp"

namespace poslp::detail {

// Consecutive ranges that cover 0..n.
class Shards {
 public:
  // Equal ranges over n items that each cost about `weight` matrix entries.
  explicit Shards(Index n, double weight = 1);
  // Ranges of about equal cost over n lines with the given n + 1 offsets.
  Shards(Index n, const Offset* start);

  int count() const { return count_; }
  Index begin(int shard) const;
  Index end(int shard) const { return begin(shard + 1); }

 private:
  Index n_;
  const Offset* start_ = nullptr;
  int count_;
};

// The threads that affinity, the CPU quota and OMP_NUM_THREADS allow.
int available_threads();

class Workers {
 public:
  // 0 threads means all that are available. `poll` runs on the calling thread between shards and
  // may throw to abandon the loop.
  explicit Workers(int threads, std::function<void()> poll = {}, Team team = {})
      : threads_(threads), poll_(std::move(poll)), team_(std::move(team)) {}

  const Team& team() const { return team_; }

  // For loops whose result is the same however they are cut, and only those.
  int threads() const;

  // For long sequential loops. Does nothing on other threads than the caller's.
  void poll() const;

  // Calls task(k) for k in 0..tasks. A nested call runs on its own thread. Exceptions propagate.
  template <class Task>
  void run(int tasks, Task&& task) const {
    if (tasks == 1) return static_cast<void>(task(0));
    run_erased(tasks, &task, [](const void* erased, int k) {
      (*static_cast<std::remove_reference_t<Task>*>(const_cast<void*>(erased)))(k);
    });
  }

  // Calls body(begin, end) for each shard.
  template <class Body>
  void for_ranges(const Shards& shards, Body&& body) const {
    run(shards.count(), [&](int shard) { body(shards.begin(shard), shards.end(shard)); });
  }

  // Calls body(k) for each item.
  template <class Body>
  void for_each(const Shards& shards, Body&& body) const {
    for_ranges(shards, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) body(k);
    });
  }

  // Folds body(begin, end) over the shards, in their order.
  template <class Body, class Combine>
  auto reduce(const Shards& shards, Body&& body, Combine&& combine) const {
    if (shards.count() == 1) return body(shards.begin(0), shards.end(0));
    using Part = decltype(body(Index{}, Index{}));
    static_assert(!std::is_same_v<Part, bool>, "threads cannot share a vector<bool>");
    std::vector<Part> parts(shards.count());
    run(shards.count(), [&](int k) { parts[k] = body(shards.begin(k), shards.end(k)); });
    Part total = std::move(parts[0]);
    for (int k = 1; k < shards.count(); ++k) total = combine(std::move(total), parts[k]);
    return total;
  }

  // The sum of term(k) over all items.
  template <class Term>
  double sum(const Shards& shards, Term&& term) const {
    const auto part = [&](Index begin, Index end) {
      double even = 0, odd = 0;
      for (; begin + 1 < end; begin += 2) {
        even += term(begin);
        odd += term(begin + 1);
      }
      return even + odd + (begin < end ? term(begin) : 0.0);
    };
    return reduce(shards, part, std::plus<>());
  }

  // The largest term(k) over all items; minus infinity if there are none.
  template <class Term>
  double max(const Shards& shards, Term&& term) const {
    const auto part = [&](Index begin, Index end) {
      double largest = -kInfinity;
      for (Index k = begin; k < end; ++k) largest = larger(term(k), largest);
      return largest;
    };
    return reduce(shards, part, larger);
  }

  // The items for which keep(k) holds, in order.
  template <class Keep>
  Buffer<Index> select(const Shards& shards, Keep&& keep) const {
    const auto part = [&](Index begin, Index end) {
      Buffer<Index> kept(end - begin);
      Index count = 0;
      for (Index k = begin; k < end; ++k) {
        kept[count] = k;
        count += keep(k) ? 1 : 0;
      }
      return Buffer<Index>(kept.begin(), kept.begin() + count);
    };
    return reduce(shards, part, [](Buffer<Index> all, const Buffer<Index>& more) {
      all.insert(all.end(), more.begin(), more.end());
      return all;
    });
  }

  double dot(Values a, Values b) const {
    return sum(Shards(count_of(a), 0.5), [&](Index k) { return a[k] * b[k]; });
  }

 private:
  void run_erased(int tasks, const void* task, void (*call)(const void*, int)) const;

  mutable int threads_;  // resolved at the first parallel loop: small problems never pay for that
  std::function<void()> poll_;
  Team team_;
};

}  // namespace poslp::detail
