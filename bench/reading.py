"""Times the file readers on a generated covering problem: `python -m bench.reading`."""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import highspy
import numpy as np

import poslp

ROWS, PER_COLUMN = 5000, 10
Columns = list[list[int]]


def orlib(columns: Columns) -> Iterator[str]:
    yield f"{ROWS} {len(columns)}\n"
    yield from (f"2 {len(rows)} {' '.join(map(str, rows))}\n" for rows in columns)


def mps(columns: Columns) -> Iterator[str]:
    yield "NAME cover\nROWS\n N cost\n"
    yield from (f" G r{i}\n" for i in range(1, ROWS + 1))
    yield "COLUMNS\n"
    for j, rows in enumerate(columns):
        yield f" x{j} cost 2\n" + "".join(f" x{j} r{i} 1\n" for i in rows)
    yield "RHS\n"
    yield from (f" b r{i} 1\n" for i in range(1, ROWS + 1))
    yield "ENDATA\n"


def lp(columns: Columns) -> Iterator[str]:
    terms: list[list[str]] = [[] for _ in range(ROWS)]
    yield "Minimize\n"
    for j, rows in enumerate(columns):
        yield f" + 2 x{j}\n"
        for i in rows:
            terms[i - 1].append(f"x{j}")
    yield "Subject To\n"
    yield from (f" r{i}: {' + '.join(row)} >= 1\n" for i, row in enumerate(terms))
    yield "End\n"


def mtx(columns: Columns) -> Iterator[str]:
    yield "%%MatrixMarket matrix coordinate pattern general\n"
    yield f"{ROWS} {len(columns)} {len(columns) * PER_COLUMN}\n"
    yield from (f"{i} {j}\n" for j, rows in enumerate(columns, 1) for i in rows)


def edges(columns: Columns) -> Iterator[str]:
    yield from (f"{i} {j}\n" for j, rows in enumerate(columns, ROWS + 1) for i in rows)


def read_by_highspy(path: str) -> None:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)


def cpu_seconds(reader: Callable[[str], Any], path: Path) -> float:
    began = time.process_time()
    reader(str(path))
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nonzeros", type=float, default=2e6)
    count = int(parser.parse_args().nonzeros) // PER_COLUMN
    draws = np.random.default_rng(0).integers(1, ROWS - PER_COLUMN + 2, (count, PER_COLUMN))
    columns = (np.sort(draws) + np.arange(PER_COLUMN)).tolist()
    print("format  million nonzeros per CPU second  speed over highspy alone")
    with tempfile.TemporaryDirectory() as folder:
        for write in (orlib, mps, lp, mtx, edges):
            path = Path(folder, f"cover.{write.__name__}")
            with open(path, "w", encoding="ascii") as file:
                file.writelines(write(columns))
            ours = cpu_seconds(poslp.graphs.read_edges if write is edges else poslp.read, path)
            line = f"{write.__name__:<7} {count * PER_COLUMN / ours / 1e6:<32.1f}"
            if write in (mps, lp):
                line += f" {cpu_seconds(read_by_highspy, path) / ours:.1f}"
            print(line.rstrip(), flush=True)
            path.unlink()


if __name__ == "__main__":
    main()
