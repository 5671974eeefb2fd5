"""The inputs of the benchmarks: public ones where the data is there, else generated ones."""

import csv
import warnings
from functools import partial

import numpy as np

import poslp

from . import generated, networks
from .folders import DATA
from .varied import BUILDERS

_FILES = (
    "orlib/rail507.txt.xz",
    "orlib/rail582.txt.xz",
    "orlib/scpnrg1.txt.xz",
    "orlib/scpnrh1.txt.xz",
    "mps/ex1010-pi.mps.gz",
    "mps/seymour.mps.gz",
    "mps/iis-hc-cov.mps.gz",
    "mps/queens-30.mps.gz",
    "orlib/pb_2000rnd0100.dat.xz",
)
_DOMINATED = ("email-enron.txt.xz", "github.csv.xz", "twitter.txt.xz")
_COVERED = ("wiki-vote.txt.xz", "epinions.txt.xz")


def _stem(file):
    return file.split("/")[-1].split(".")[0]


def _quietly(read, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", poslp.Notice)
        return read(*arguments, **options)


def _pure(file):
    """As a Packing or Covering, with the file's own bounds and layout."""
    lp = _quietly(poslp.read, DATA / file, maximize=file.endswith(".dat.xz") or None)
    upper = None if lp.upper is None or np.isinf(lp.upper).all() else lp.upper
    if np.isinf(lp.row_upper).all():
        return poslp.Covering(lp.A, lp.row_lower, lp.c, upper=upper)
    return poslp.Packing(lp.A, lp.row_upper, np.abs(lp.c), upper=upper)


def _of_graph(build, file):
    return build(_quietly(poslp.graphs.read_edges, DATA / "graphs" / file).edges.astype(np.int32))


def pure():
    if not DATA.is_dir():
        return {name: partial(build, 400_000) for name, build in generated.FAMILIES.items()}
    return (
        {_stem(file): partial(_pure, file) for file in _FILES}
        | {
            f"dominate {_stem(f)}": partial(_of_graph, generated.dominating_set, f)
            for f in _DOMINATED
        }
        | {f"cover {_stem(f)}": partial(_of_graph, generated.vertex_cover, f) for f in _COVERED}
    )


def general():
    if not DATA.is_dir():
        return {"partitioning": partial(generated.partitioning, 200_000)}
    with open(DATA / "index.csv", newline="", encoding="utf-8") as index:
        files = [row["file"] for row in csv.DictReader(index) if row["kind"] == "general"]
    return {_stem(file): partial(_quietly, poslp.read, DATA / file) for file in files}


def flows():
    return {name: partial(networks.concurrent_flow_problem, name) for name in networks.names()}


def varied():
    return {name: partial(build, np.random.default_rng(0)) for name, build in BUILDERS.items()}


# Each gives, by name, a function that builds the problem.
SETS = {"pure": pure, "general": general, "flows": flows, "varied": varied}
