"""What the tests of files share: small files, and the forms in which people save them."""

import bz2
import gzip
import lzma
import warnings

import numpy as np

import poslp

# Both state: maximise 3 café + 2 tea with café + tea <= 4, café + 3 tea <= 6, café <= 3.
MPS = """NAME          drinks
OBJSENSE
    MAX
ROWS
 N  profit
 L  cups
 L  water
COLUMNS
    café      profit    3    cups    1
    café      water     1
    tea       profit    2    cups    1
    tea       water     3
RHS
    rhs       cups      4    water   6
BOUNDS
 UP limit     café      3
ENDATA
"""
LP = """\\ drinks
Maximize
 profit: 3 café + 2 tea
Subject To
 cups: café + tea <= 4
 water: café + 3 tea <= 6
Bounds
 café <= 3
End
"""
BY_ROW = "3 4\n2 3 1 5\n2\n1 2\n2\n2 3\n3\n1 3 4\n"
BY_COLUMN = "3 4\n2 2 1 3\n3 2 1 2\n1 2 2 3\n5 1 3\n"
MTX = "%%MatrixMarket matrix coordinate real general\n% note\n2 3 3\n1 1 1.5\n1 3 2\n2 2 4e-1\n"

FORMS = {
    "plain": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "indented": lambda text: ("  " + text.replace("\n", "\n  ")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16")),
}


def saved(folder, content, name="MODEL.DAT"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def quietly(reader, *arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", poslp.Notice)
        return reader(*arguments, **keywords)


def contents(lp):
    """All that a PositiveLP states, in plain values that compare."""
    cols = lp.A.shape[1]
    return {
        "A": lp.A.toarray().tolist(),
        "rows": list(zip(lp.row_lower.tolist(), lp.row_upper.tolist(), strict=True)),
        "c": lp.c.tolist(),
        "lower": (np.zeros(cols) if lp.lower is None else lp.lower).tolist(),
        "upper": (np.full(cols, np.inf) if lp.upper is None else lp.upper).tolist(),
        "maximize": lp.maximize,
        "offset": lp.offset,
        "row_names": lp.row_names,
        "col_names": lp.col_names,
    }
