// The step of a group: value moves among its lines, and their sum stays what it is.
#pragma once

#include "support/types.hpp"

namespace poslp::detail {

// One line's part in an exchange.
struct Trade {
  Index line;
  double price;        // per unit of step
  double give;         // the inverse of the curvature: positive and finite
  double least, most;  // bounds on the step, on either side of 0
  double step = 0;
};

// Finds the steps that add up to 0 and minimise the sum of price * step + step^2 / (2 give). All
// lines that end within their bounds then have one price. Changes the order of the trades.
inline void clear_exchange(std::span<Trade> trades) {
  // Each round pins the lines that overstep on the side that oversteps more, which are sure to end
  // there (Bitran and Hax).
  std::size_t open = trades.size();
  double owed = 0;  // the sum that the open steps must have
  while (open > 0) {
    double give = 0, pull = owed, below = 0, above = 0;
    for (const Trade& trade : trades.first(open)) {
      give += trade.give;
      pull += trade.give * trade.price;
    }
    const double level = pull / give;
    for (Trade& trade : trades.first(open)) {
      trade.step = (level - trade.price) * trade.give;
      below += larger(trade.least - trade.step, 0);
      above += larger(trade.step - trade.most, 0);
    }
    if (below == 0 && above == 0) break;
    for (std::size_t k = open; k-- > 0;) {
      Trade& trade = trades[k];
      if (!(below >= above ? trade.step < trade.least : trade.step > trade.most)) continue;
      owed -= trade.step = below >= above ? trade.least : trade.most;
      std::swap(trade, trades[--open]);
    }
  }
  if (open == 0) return;
  // The line that gives most has the least exact step, and takes up the rounding.
  Trade* softest = &trades[0];
  for (Trade& trade : trades.first(open)) {
    if (trade.give > softest->give) softest = &trade;
  }
  for (const Trade& trade : trades.first(open)) owed -= &trade == softest ? 0 : trade.step;
  softest->step = clamped(owed, softest->least, softest->most);
}

}  // namespace poslp::detail
