#pragma once

#include "support/types.hpp"

namespace poslp::detail {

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

}  // namespace poslp::detail
