"""Compares the five published methods: python -m bench.methods [EXPERIMENT ...]"""

import argparse

from matplotlib.figure import Figure

from .experiments import EXPERIMENTS, Table
from .inputs import ROOT


def _markdown(table: Table) -> str:
    rows = [table[0], ["---"] * len(table[0]), *table[1:]]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.methods", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(EXPERIMENTS)}; default: all")
    names = parser.parse_args().names or list(EXPERIMENTS)
    if unknown := [name for name in names if name not in EXPERIMENTS]:
        parser.error(f"no experiment is called {unknown[0]!r}")
    folder = ROOT / "bench" / "results"
    folder.mkdir(exist_ok=True)
    for name in names:
        figure = Figure(figsize=(7, 5), layout="constrained")
        axes = figure.subplots()
        table = _markdown(EXPERIMENTS[name](axes))
        axes.legend(fontsize="small")
        figure.savefig(folder / f"methods_{name}.png")
        (folder / f"methods_{name}.md").write_text(table + "\n", encoding="utf-8")
        print(f"{EXPERIMENTS[name].__doc__}\n\n{table}\n", flush=True)
    print(f"The plots are in {folder}")


if __name__ == "__main__":
    main()
