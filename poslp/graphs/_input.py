"""Brings a SciPy matrix, an edge array or a networkx graph to an EdgeList."""

import math
import numbers
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .._arrays import Floats, as_matrix, as_vector, entry_rows, with_values
from .._errors import InputError
from .._native import adjacency
from ._edge_list import EdgeList, announce, simplified, trusted


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def checked_amounts(
    values: Sequence[Any] | NDArray[Any], place: Callable[[int], str], *, is_bound: bool = False
) -> Floats:
    """Numbers of at least 0. `place(k)` names entry k for the caller, should it be at fault."""
    try:
        if len(values) and np.ndim(values[0]):
            raise InputError("values must be plain numbers")
        return as_vector("values", values, len(values), is_bound=is_bound)
    except InputError:
        listed = values.tolist() if isinstance(values, np.ndarray) else values
        high = math.inf if is_bound else sys.float_info.max
        for k, value in enumerate(listed):
            if not (isinstance(value, numbers.Real) and 0 <= value <= high):  # type: ignore[operator]
                rule = f"a {'' if is_bound else 'finite '}number of at least 0"
                raise InputError(f"{place(k)} is {value!r}; it must be {rule}") from None
        raise


def unknown_attribute(noun: str, name: Hashable) -> InputError:
    return InputError(f"no {noun} of the graph has the attribute {name!r}")


def as_edge_list(graph: Any, weight: Hashable | None) -> EdgeList:
    """`weight` names the networkx attribute. None leaves out the weights of any kind of graph."""
    if not isinstance(weight, Hashable):
        raise InputError(
            "weight must name an edge attribute, or be None; other weights go in the graph itself"
        )
    if isinstance(graph, EdgeList):
        return graph if weight is not None else trusted(graph.edges, None, graph.labels)
    if is_networkx(graph):
        found = _from_networkx(graph, weight)
    elif sp.issparse(graph):
        found = _from_matrix(graph, weight is not None)
    else:
        pairs, third, labels = split_edge_array("graph", graph)
        weights = None
        if third is not None and weight is not None:
            weights = checked_amounts(third, lambda k: f"the weight in graph[{k}]")
        found = simplified(pairs, weights, labels)
    announce("graph", found.self_loops, found.repeats)
    return found


def square_matrix(name: str, value: Any, *, signed: bool = False) -> Any:
    A = as_matrix(name, value, signed=signed)
    if A.shape[0] != A.shape[1]:
        raise InputError(f"{name} has shape {A.shape}, but an adjacency matrix must be square")
    return A


def _from_matrix(value: Any, is_weighted: bool) -> EdgeList:
    A = square_matrix("graph", value, signed=not is_weighted).tocsr()
    if not is_weighted:
        A = with_values(A, np.ones(A.nnz))
    mirror, repeats = A.T.tocsr(), 0
    if not all(
        np.array_equal(getattr(A, part), getattr(mirror, part))
        for part in ("indptr", "indices", "data")
    ):
        # Equal entries on both sides are how a matrix spells one edge; unequal ones are merged.
        repeats = int(A.astype(bool).multiply(mirror.astype(bool)).multiply(mirror < A).sum())
        A = A.maximum(mirror)
    rows = entry_rows(A)
    above = np.flatnonzero(rows < A.indices)
    weights = None if (A.data == 1).all() else A.data[above]
    pairs = np.column_stack([rows[above], A.indices[above]])
    return trusted(pairs, weights, range(A.shape[0]), A.nnz - 2 * above.size, repeats)


def _from_networkx(graph: Any, weight: Hashable | None) -> EdgeList:
    around = dict(graph.adjacency())
    labels = list(around)
    position = dict(zip(labels, range(len(labels)), strict=True))
    if graph.is_multigraph():
        listed = list(graph.edges(data=True))
        ends = np.array([(position[u], position[v]) for u, v, _ in listed], dtype=np.int32)
        is_weighted = weight is not None and any(weight in record for _, _, record in listed)
        values = [record.get(weight, 1) for _, _, record in listed] if is_weighted else []
    else:
        neighbours = [own if type(own) is dict else dict(own) for own in around.values()]
        ends, values = adjacency.edges(neighbours, position, graph.is_directed(), weight)
    pairs, weights = ends.reshape(-1, 2), None
    if values:
        weights = checked_amounts(
            values,
            lambda k: f"the {weight!r} of edge {(labels[pairs[k, 0]], labels[pairs[k, 1]])!r}",
        )
    elif pairs.size and weight not in (None, "weight"):
        raise unknown_attribute("edge", weight)
    if graph.is_multigraph() or graph.is_directed() or (pairs[:, 0] == pairs[:, 1]).any():
        return simplified(pairs, weights, labels)
    return trusted(pairs, weights, labels)


def split_edge_array(
    name: str, value: Any
) -> tuple[NDArray[Any], Sequence[Any] | NDArray[Any] | None, Sequence[Any]]:
    """Rows (u, v) or (u, v, number) as positions, the third column if any, and the labels."""
    if isinstance(value, str | bytes | os.PathLike | Mapping) or not isinstance(value, Iterable):
        raise InputError(
            f"{name} is of type {type(value).__name__}; it must be a SciPy sparse matrix, an array "
            "of edges or a networkx graph (poslp.graphs.read_edges reads a file)"
        )
    if hasattr(value, "itertuples"):  # a data frame, whose columns keep their own types
        value = value.itertuples(index=False, name=None)
    elif hasattr(value, "__array__"):
        if np.ma.is_masked(value):
            raise InputError(f"{name} has masked entries; fill them first")
        array = np.asarray(value)
        if array.size and array.dtype.kind != "O" and not array.dtype.names:
            return _split_typed_array(name, array)
        value = array.tolist()
    return _split_rows(name, list(value))


def _split_typed_array(
    name: str, array: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any] | None, Sequence[Any]]:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"{name} has shape {array.shape}; an array of edges has 2 or 3 columns, and an "
            "adjacency matrix must be SciPy sparse"
        )
    ends, third = array[:, :2], array[:, 2] if array.shape[1] == 3 else None
    if third is not None and third.dtype.kind in "SU":
        third = np.array([_number_in(text) for text in third.tolist()], dtype=object)
    if ends.dtype.kind == "f":
        if not np.isfinite(ends).all():
            raise _missing_node(name, int(np.argmin(np.isfinite(ends).all(axis=1))))
        if np.abs(ends).max() < 2.0**63 and (ends == np.floor(ends)).all():
            ends = ends.astype(np.int64)
    if ends.dtype.kind in "iu" and ends.min() >= 0 and ends.max() < 8 * ends.size:
        ends = ends.astype(np.intp, copy=False)
        is_used = np.zeros(int(ends.max()) + 1, dtype=bool)
        is_used[ends] = True
        if is_used.all():
            return ends, third, range(is_used.size)
        position = np.cumsum(is_used, dtype=np.int32) - 1
        return position[ends], third, np.flatnonzero(is_used).tolist()
    labels, positions = np.unique(ends, return_inverse=True)
    return positions.reshape(-1, 2), third, labels.tolist()


def _number_in(text: str | bytes) -> object:
    try:
        return float(text)
    except ValueError:
        return text


def _missing_node(name: str, row: int) -> InputError:
    return InputError(f"{name}[{row}] has a node that is missing or not finite")


def _split_rows(name: str, rows: list[Any]) -> tuple[NDArray[Any], list[Any] | None, list[Any]]:
    try:
        widths = set(map(len, rows))
        if not widths <= {2, 3} or not {str, bytes}.isdisjoint(map(type, rows)):
            raise TypeError
        ends = list(chain.from_iterable(rows if widths == {2} else ([*row][:2] for row in rows)))
        labels = list(dict.fromkeys(ends))
    except TypeError:
        at = next(k for k, row in enumerate(rows) if not _is_edge(row))
        raise InputError(
            f"{name}[{at}] is {rows[at]!r}; an edge is two hashable nodes and an optional number"
        ) from None
    for label in labels:
        if label is None or (isinstance(label, float) and not math.isfinite(label)):
            raise _missing_node(name, next(k for k, end in enumerate(ends) if end is label) // 2)
    position = dict(zip(labels, range(len(labels)), strict=True))
    pairs = np.fromiter(map(position.__getitem__, ends), np.int32, len(ends)).reshape(-1, 2)
    third = [[*row, 1][2] for row in rows] if 3 in widths else None
    return pairs, third, labels


def _is_edge(row: Any) -> bool:
    try:
        hash(tuple(row)[:2])
        return len(row) in (2, 3) and not isinstance(row, str | bytes)
    except TypeError:
        return False


def node_weights(graph: Any, labels: Sequence[Any], weight: Any) -> Floats | None:
    """`weight` is a networkx attribute's name, a mapping by label, or a vector in node order."""
    if isinstance(weight, str):
        if not is_networkx(graph):
            if weight == "weight":
                return None
            raise InputError(f"weight is {weight!r}, but only a networkx graph has attributes")
        if labels and weight != "weight" and not any(weight in r for r in graph.nodes.values()):
            raise unknown_attribute("node", weight)
        weight = dict(graph.nodes(data=weight, default=1))
    if weight is None:
        return None
    if not hasattr(weight, "keys"):
        return as_vector("weight", weight, len(labels))
    try:
        values = [weight[label] for label in labels]
    except KeyError as error:
        raise InputError(f"weight has no entry for node {error.args[0]!r}") from None
    return checked_amounts(values, lambda k: f"the weight of node {labels[k]!r}")
