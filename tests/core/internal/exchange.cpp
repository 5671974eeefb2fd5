#include "methods/sweep/exchange.hpp"

#include "dense.hpp"
#include "support/random.hpp"

namespace poslp::detail {
namespace {

TEST(an_exchange_keeps_the_sum_and_leaves_no_gain) {
  Random random(1);
  for (int round = 0; round < 500; ++round) {
    const auto bound = [&] { return random.below(4) == 0 ? 0 : random.uniform(); };
    std::vector<Trade> trades;
    for (Index k = random.below(12); k >= 0; --k) {
      const double give = std::pow(10, 6 * random.uniform() - 3);
      trades.push_back({k, random.uniform(), give, -bound(), round % 2 ? bound() : kInfinity});
    }
    clear_exchange(trades);
    double sum = 0, cheapest_to_raise = kInfinity, dearest_to_lower = -kInfinity;
    for (const Trade& trade : trades) {
      CHECK(trade.least <= trade.step && trade.step <= trade.most);
      sum += trade.step;
      const double price = trade.price + trade.step / trade.give;
      if (trade.step < trade.most - 1e-9) cheapest_to_raise = smaller(price, cheapest_to_raise);
      if (trade.step > trade.least + 1e-9) dearest_to_lower = larger(price, dearest_to_lower);
    }
    CHECK(std::abs(sum) < 1e-11 && dearest_to_lower < cheapest_to_raise + 1e-8);
  }
}

}  // namespace
}  // namespace poslp::detail
