"""Routes traffic over a small backbone, and finds the links that hold it back."""

from poslp import flows

gigabits = {
    ("Lisbon", "Madrid"): 40,
    ("Lisbon", "London"): 10,
    ("Madrid", "Paris"): 30,
    ("Madrid", "Milan"): 10,
    ("London", "Paris"): 40,
    ("London", "Berlin"): 20,
    ("Paris", "Berlin"): 20,
    ("Paris", "Milan"): 20,
    ("Milan", "Berlin"): 30,
}
paths = [
    ["Lisbon", "London", "Berlin"],
    ["Lisbon", "Madrid", "Paris", "Berlin"],
    ["Lisbon", "Madrid", "Milan", "Berlin"],
    ["Madrid", "Milan"],
    ["Madrid", "Paris", "Milan"],
    ["London", "Berlin"],
    ["London", "Paris", "Berlin"],
]
demands = {("Lisbon", "Berlin"): 35, ("Madrid", "Milan"): 25, ("London", "Berlin"): 30}

most = flows.max_throughput(gigabits, paths, demands)
print(f"{most.status}: {most.value:.1f} of {sum(demands.values())} Gbit/s get through")

fair = flows.max_concurrent_flow(gigabits, paths, demands)
print(f"{fair.status}: every pair can have {fair.value:.1%} of its demand")
for (source, target), amounts in fair.flows.items():
    print(f"  {source} to {target}: {' + '.join(f'{amount:.1f}' for amount in amounts)}")
for (source, target), price in fair.prices.items():
    if price > 1e-3:
        print(f"one more Gbit/s from {source} to {target} adds at most {price:.1%}")
