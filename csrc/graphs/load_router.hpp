// Moves load along whole paths, where sweeps would only let it diffuse: on meshes and long chains.
#pragma once

#include "graphs/split_edges.hpp"

namespace poslp::detail {

// Push-relabel (Goldberg and Tarjan, "A new approach to the maximum-flow problem"), from nodes
// above a target load to nodes below it.
class LoadRouter {
 public:
  LoadRouter(const Workers& workers, const SplitEdges& edges, Index nodes);

  // Brings every load down to `target`, but for the nodes that are returned. Those hold only edges
  // among themselves, and at least `target` each, so their density is above it. Targets must rise
  // from call to call.
  Buffer<Index> level_to(double target);

  // Writes the split into the edges that the router was made from.
  void store(SplitEdges& edges) const;

  Offset arcs_read() const { return arcs_read_; }

 private:
  struct Arc {
    Index head;
    std::uint32_t reverse;
    double held;  // by the tail, which can pass that much on to the head
  };

  void measure_distances();
  void discharge(Index v);
  void count_work(Offset arcs);

  const Workers& workers_;
  Index nodes_;
  Buffer<Offset> start_;
  Buffer<Arc> arcs_;
  Buffer<std::uint32_t> arc_of_edge_;
  Vector excess_;  // the load above the target
  double target_ = 0;
  Buffer<Index> distance_;  // at most the steps to a node with room; `nodes_` if there is no way
  Buffer<Offset> next_arc_;
  // A node that was once level stays so, and is left alone from then on.
  Buffer<Index> open_;
  Offset open_arcs_;
  Buffer<Index> active_;
  Offset arcs_read_ = 0, next_poll_ = 0;
};

}  // namespace poslp::detail
