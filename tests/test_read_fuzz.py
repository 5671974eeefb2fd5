"""Damaged files are read or refused, and nothing else. POSLP_FUZZ_CASES sets a longer run."""

import contextlib
import os
import random
import re

import pytest
from file_support import BY_COLUMN, BY_ROW, FORMS, LP, MPS, MTX, quietly, saved
from support import ROOT

import poslp
from poslp._files.solution import Solution

CASES = int(os.environ.get("POSLP_FUZZ_CASES", "250"))
WORDS = [
    *[
        "0",
        "1",
        "-1",
        "2",
        "1e30",
        "-1e30",
        "1e308",
        "1e999",
        "1e-320",
        "nan",
        "inf",
        "-inf",
        "4294967297",
        "1.5",
        ".",
        "+",
        "-",
        "<=",
        ">=",
        "=",
        ":",
        ",",
        ";",
    ],
    *[
        "*",
        "$",
        "#",
        "%",
        "[",
        "{",
        '"',
        "\\",
        "é",
        "RHS",
        "RANGES",
        "BOUNDS",
        "ROWS",
        "ENDATA",
        "'MARKER'",
        "N",
        "E",
        "BV",
        "FR",
        "End",
        "st",
        "bin",
        "free",
    ],
    *("null", "[]", "{}", "true", "tea", "cups", "\n", "\t", " ", ""),
]
SAMPLES = {
    "mps": (poslp.read, MPS.replace("BOUNDS", "RANGES\n r cups 2\nBOUNDS")),
    "lp": (poslp.read, LP.replace("End", "General\n tea\nEnd")),
    "by row": (poslp.read, BY_ROW),
    "by column": (poslp.read, BY_COLUMN),
    "mtx": (poslp.read, MTX),
    "counted edges": (poslp.graphs.read_edges, "4 3\n1 2\n2 3\n3 4\n"),
    "csv edges": (poslp.graphs.read_edges, 'source,target,weight\na,"b c",1\na,d,2.5\n'),
    "solution": (Solution, (ROOT / "tests/samples/solution-1.json").read_text("utf-8")),
}


def damaged(rng, content):
    parts = re.findall(r"[\w.]+|.", content, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        at, span = rng.randrange(len(parts) + 1), rng.choice([0, 1, 1, 1, 4, 30])
        source = rng.randrange(len(parts) + 1)
        parts[at : at + span] = rng.choice([[rng.choice(WORDS)], parts[source : source + 6], []])
    data = bytearray(
        rng.choice([str.encode] * 20 + [FORMS["gzip"], FORMS["utf-16"]])("".join(parts))
    )
    if data and rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


@pytest.mark.parametrize("sample", SAMPLES)
def test_damage_never_gives_another_exception(tmp_path, sample):
    (reader, content), rng, accepted = SAMPLES[sample], random.Random(sample), 0
    for _ in range(CASES):
        path = saved(tmp_path, damaged(rng, content))
        with contextlib.suppress(poslp.InputError):
            quietly(reader, path)
            accepted += 1
    assert 0 < accepted < CASES


@pytest.mark.parametrize("content", [MPS, LP, BY_ROW, BY_COLUMN])
def test_a_file_cut_short_anywhere_is_refused(tmp_path, content):
    for end in range(len(content.rstrip())):
        with pytest.raises(poslp.InputError):
            quietly(poslp.read, saved(tmp_path, content[:end]))
