// Coordinate descent on the sum of squared loads, whose minimum also has the least largest load.
#pragma once

#include "graphs/split_edges.hpp"
#include "support/random.hpp"

namespace poslp::detail {

// Nodes are dealt into blocks, and edges are grouped by the pair of blocks that they join. A sweep
// is a tournament: the pairs of one round share no node, so threads need neither locks nor copies.
class Equalizer {
 public:
  // Reorders `edges`, which must then keep that order for as long as `sweep` is called. `spare` is
  // overwritten.
  Equalizer(const Workers& workers, SplitEdges& edges, SplitEdges& spare, Random& random);

  // Splits each edge in turn so that its ends' loads come as close as they can. No load ever rises
  // above the largest.
  void sweep(MutableValues load) const;

 private:
  int group_of(const SplitEdge& edge) const;

  const Workers& workers_;
  SplitEdges& edges_;
  int blocks_ = 1;
  std::vector<Index> group_start_;  // by round, then by the lower block
};

}  // namespace poslp::detail
