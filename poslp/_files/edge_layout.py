"""Works out from an edge list's first lines how it is laid out."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from .._errors import InputError
from .._native import files
from .text import TextFile

_Item = TypeVar("_Item")

_SAMPLE_LINES = 200
_MAX_PREAMBLE = 4
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_COUNT = re.compile(r"\d{1,18}", re.ASCII)
_AFFIX = r"(?:node|vertex|id|user|name)*"
_SOURCE = re.compile(rf"{_AFFIX}(source|src|from|start|origin|tail){_AFFIX}|(?=\D\D){_AFFIX}[1a]")
_TARGET = re.compile(
    rf"{_AFFIX}(target|dst|dest|destination|to|end|head){_AFFIX}|(?=\D\D){_AFFIX}[2b]"
)
_WEIGHT = re.compile(r"(edge)?(weights?|w|wt|value)")
_NO_WEIGHT = re.compile(r".*(time|date|year|id|type|label).*")


class _Line(NamedTuple):
    number: int
    fields: list[str]


@dataclass
class Layout:
    separator: str
    first_line: int
    columns: int
    source: int = 0
    target: int = 1
    weight: int = -1
    has_header: bool = False
    is_dimacs: bool = False
    # The line before the edges that gives the count of nodes, and perhaps of edges.
    counts_line: int = 0
    counts: tuple[int, ...] = ()


def find_layout(
    file: TextFile, delimiter: str | None, header: bool | None, weighted: bool | None
) -> Layout:
    texts = list(
        itertools.islice(
            (
                (number, text)
                for number, text in enumerate(file.head.split(b"\n"), 1)
                if text.strip(b" \t,;") not in (b"", b"-1")
                and not text.lstrip().startswith((b"#", b"%"))
            ),
            _SAMPLE_LINES,
        )
    )
    if texts and re.fullmatch(rb"sep=[,;|\t]", texts[0][1].strip(b" ")):
        delimiter = chr(texts.pop(0)[1].strip(b" ")[-1])
    if not texts:
        raise InputError("it holds no edges")
    if re.match(
        rb"\s*(\*vertices|\*network|<\?xml|<graphml|(di)?graph\b.*[\[{])", texts[0][1], re.I
    ):
        raise InputError("it is Pajek, GraphML, GML or DOT, not a list with one edge on each line")
    separator = delimiter or _separator([text for _, text in _body(texts)], file.suffix)
    lines = [_Line(n, fields) for n, text in texts if (fields := _fields(text, separator, n))]
    if not lines:
        raise InputError("it holds no edges")
    layout = _dimacs(lines) or _plain(lines, separator, header, weighted, file.notices)
    if weighted is False:
        layout.weight = -1
    elif weighted and layout.weight < 0:
        raise InputError("weights are asked for, but it has no column of weights")
    return layout


def _fields(text: bytes, separator: str, number: int) -> list[str]:
    # A title may hold a stray quote. In an edge, the reader refuses it.
    return files.split_fields(
        text.replace(b'"', b"") if text.count(b'"') % 2 else text, separator, number
    )


def _body(lines: list[_Item]) -> list[_Item]:
    """The lines that are too far down to be a title or a header."""
    return lines[min(_MAX_PREAMBLE, len(lines) // 2) :]


def _are_numbers(fields: list[str]) -> bool:
    return all(map(_NUMBER.fullmatch, fields))


def _separator(texts: list[bytes], suffix: str) -> str:
    def split(separator: str) -> list[list[str]]:
        try:
            return [_fields(text, separator, 0) for text in texts]
        except InputError:
            return [[]]

    words = split(" ")
    if all(len(row) > 1 and all(map(_COUNT.fullmatch, row[:2])) for row in words):
        return " "
    if all(text.rstrip().endswith(b"}") for text in texts):
        return " "
    for separator in "\t;,|":
        if 2 * sum(len(row) > 1 for row in split(separator)) < len(texts) + (len(texts) > 2):
            continue
        if separator != "\t" and suffix != ".csv" and all(_is_inside(separator, r) for r in words):
            raise InputError(
                f"its lines split both at spaces and at {separator!r}; give the delimiter"
            )
        return separator
    return " "


def _is_inside(separator: str, words: list[str]) -> bool:
    """Whether the words may be nodes such as '0,1', or end in a weight such as '0,5'."""
    if len(words) > 2 and separator not in words[0] + words[1] and _are_numbers(words[2:]):
        return True
    return len(words) > 1 and all(separator in word.strip(separator) for word in words[:2])


def _dimacs(lines: list[_Line]) -> Layout | None:
    """A line 'p KIND nodes edges' after comments 'c ...', and then lines 'e u v' or 'a u v w'."""
    kept = [line for line in lines if line.fields[0] != "c"]
    if len(kept) < 2 or kept[0].fields[0] != "p" or kept[1].fields[0] not in ("e", "a"):
        return None
    counts, columns = kept[0].fields[2:], len(kept[1].fields)
    if len(counts) != 2 or not all(map(_COUNT.fullmatch, counts)):
        return None
    weight = 3 if columns > 3 else -1
    layout = Layout(" ", kept[1].number, columns, 1, 2, weight, has_header=True, is_dimacs=True)
    layout.counts_line, layout.counts = kept[0].number, tuple(map(int, counts))
    return layout


def _plain(
    lines: list[_Line],
    separator: str,
    header: bool | None,
    weighted: bool | None,
    notices: list[str],
) -> Layout:
    body = _body(lines)
    columns = Counter(len(line.fields) for line in reversed(body)).most_common(1)[0][0]
    if columns < 2:
        raise InputError(f"line {body[-1].number}: it has one field, but an edge has two nodes")
    layout = Layout(separator, lines[0].number, columns)
    is_numeric = [
        10 * sum(_are_numbers(line.fields[at : at + 1]) for line in body) >= 9 * len(body)
        for at in range(min(columns, 3))
    ]
    names = None
    for at, (number, fields) in enumerate(lines[:_MAX_PREAMBLE] if header is not False else []):
        is_unlike = any(
            wanted and not _are_numbers([f]) for f, wanted in zip(fields, is_numeric, strict=False)
        )
        is_counts = all(map(_COUNT.fullmatch, fields)) and _count_shape(fields)
        is_forced = bool(header) and not layout.has_header
        if is_counts and not layout.counts and (len(fields) != columns or is_forced):
            layout.counts_line, layout.counts = number, tuple(map(int, fields[-2:]))
        elif names is None and len(fields) >= columns and _is_header(fields, lines[at + 1 :]):
            names = fields
        elif names is None and (is_unlike or is_forced or len(fields) != columns):
            if _starts_as_edge(fields, columns) and not is_forced:
                break  # If it is a broken one, the reader names it.
            is_header = len(fields) == columns and not any(map(_NUMBER.fullmatch, fields))
            if is_header and _is_edge_next(lines[at + 1 : at + 2]):
                names = fields
            if not is_forced and not (names and separator != " "):
                notices.append(f"line {number} is read as a title or header, not as an edge")
        else:
            break
        layout.first_line, layout.has_header = number + 1, True
    _choose_columns(layout, names, is_numeric, weighted, notices)
    return layout


def _starts_as_edge(fields: list[str], columns: int) -> bool:
    return len(fields) > 1 and _are_numbers(fields[: 1 if len(fields) == columns else 2])


def _is_header(fields: list[str], following: list[_Line]) -> bool:
    """Names such as 'node1' or 'start' are nodes if their like comes again."""
    ends = _named_ends(fields)
    if ends is None:
        return False
    stems = {fields[at].rstrip("12") for at in ends}
    return not any(f.rstrip("0123456789") in stems for line in following for f in line.fields)


def _is_edge_next(following: list[_Line]) -> bool:
    return not any(_named_ends(line.fields) for line in following)


def _count_shape(fields: list[str]) -> bool:
    """'nodes', 'nodes edges' or 'nodes nodes edges'."""
    return len(fields) < 3 or (len(fields) == 3 and fields[0] == fields[1])


def _column_named(pattern: re.Pattern[str], names: list[str]) -> int:
    bare = (re.sub(r"[\W_]", "", name.lower()) for name in names)
    return next((at for at, name in enumerate(bare) if pattern.fullmatch(name)), -1)


def _named_ends(names: list[str]) -> tuple[int, int] | None:
    ends = _column_named(_SOURCE, names), _column_named(_TARGET, names)
    return ends if min(ends) >= 0 else None


def _choose_columns(
    layout: Layout,
    names: list[str] | None,
    is_numeric: list[bool],
    weighted: bool | None,
    notices: list[str],
) -> None:
    if names is not None:
        layout.columns = len(names)
        # pandas writes its index first, under no name.
        layout.source, layout.target = _named_ends(names) or ((0, 1) if names[0] else (1, 2))
        layout.weight = _column_named(_WEIGHT, names)
        if layout.weight in (layout.source, layout.target):
            raise InputError("its header names a weight, but no source and target before it")
    others = [at for at in range(layout.columns) if at not in (layout.source, layout.target)]
    if layout.weight >= 0 or not others or weighted is False:
        return
    if names is None:
        layout.weight = 2
        if len(others) > 1:
            notices.append("column 3 is read as the weight, and later columns are ignored")
    elif weighted:
        layout.weight = next((at for at in others if at > layout.target), -1)
    elif others == [2] and is_numeric[2:] == [True] and _column_named(_NO_WEIGHT, names[2:]) < 0:
        layout.weight = 2
        notices.append(f"the column {names[2]!r} is read as the weight")
    elif ignored := [repr(names[at]) for at in others if names[at]]:
        notices.append(f"no column is named 'weight'; ignored are {', '.join(ignored[:5])}")
