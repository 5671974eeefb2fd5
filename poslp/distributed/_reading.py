"""Gives each rank its block of a model file or of a folder of shards."""

import os

from .. import _files
from .._errors import InputError
from .._files.text import FilePath
from .._problems import Problem
from ._blocks import block_starts, columns_between, joined
from ._facts import first_difference
from ._ranks import Comm, Ranks
from ._shards import read_shard, shard_path


def read(
    path: FilePath,
    comm: Comm | None = None,
    *,
    format: str | None = None,
    maximize: bool | None = None,
) -> Problem:
    """This rank's block of the model at `path`. Columns keep their order across the ranks.

    In a folder of shards, each rank opens only its own. A model file is read by rank 0, as
    `poslp.read` does, and dealt out, so it must fit in that rank's memory.
    """
    with Ranks(comm).acting_as_one() as ranks:
        return read_on(ranks, path, format, maximize)


def read_on(ranks: Ranks, path: FilePath, format: str | None, maximize: bool | None) -> Problem:
    if ranks.common(isinstance(path, str | os.PathLike) and os.path.isdir(path)):
        if format is not None or maximize is not None:
            raise InputError(f"{path} holds shards, whose format and sense are fixed")
        return _from_shards(ranks, path)
    if ranks.rank == 0:
        with ranks.open_to_interrupts():
            whole = _files.read(path, format=format, maximize=maximize)
        if ranks.size == 1:
            return whole
        starts = block_starts(whole, ranks.size)
    return ranks.deal(lambda rank: columns_between(whole, *starts[rank : rank + 2]))


def _from_shards(ranks: Ranks, folder: FilePath) -> Problem:
    first = read_shard(folder, 0) if ranks.rank == 0 else None
    count, facts = ranks.common((first.shards, first.facts()) if first else (0, {}))
    # Rounding up gives shard 0 to rank 0, however many ranks there are.
    starts = [-(-rank * count // ranks.size) for rank in range(ranks.size + 1)]
    blocks = [first.block] if first else []
    for index in range(max(starts[ranks.rank], 1), starts[ranks.rank + 1]):
        shard, paths = read_shard(folder, index), (shard_path(folder, k) for k in (0, index))
        if difference := first_difference(facts, shard.facts(), *map(str, paths)):
            raise InputError(difference)
        blocks.append(shard.block)

    def rows_alone() -> Problem:
        return columns_between(blocks[0], 0, 0)

    for rank in range(ranks.size):
        if starts[rank] == starts[rank + 1]:  # It has no shard, but it needs the rows.
            rows = ranks.hand_over(0, rank, rows_alone)
            blocks += [] if rows is None else [rows]
    return joined(blocks)
