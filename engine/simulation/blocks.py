"""Paths in blocks that each have their own random stream, so cores do not change a result."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.arrays import Array
from engine.checks import unchecked_floats, whole_number
from engine.models.base import Step
from engine.progress import FractionDone

# Part of what a seed means: changing it changes every seeded path.
BLOCK_PATHS = 5000
# Normals are drawn this many at a time, which changes speed and memory but no result.
DRAW_SIZE = 80_000
BLOCKS_AHEAD = 2  # for each thread

Result = TypeVar("Result")


@dataclass(frozen=True)
class Block:
    """The paths numbered from `start`, `size` of them."""

    start: int
    size: int
    seed: int

    def generator(self, stream: int) -> np.random.Generator:
        seeds = np.random.SeedSequence(self.seed, spawn_key=(self.start // BLOCK_PATHS, stream))
        return np.random.Generator(np.random.SFC64(seeds))

    def walk(self, step: Step, state: Array, steps: int) -> Iterator[Array]:
        """The states (factors × paths) after each step, before any truncation.

        The driving normals have a stream to themselves, so that they are the same whatever the
        parameters and the scheme.
        """
        driving, other = self.generator(0), self.generator(1)
        states = np.repeat(state[:, None], self.size, axis=1)
        batch = max(1, DRAW_SIZE // states.size)
        for done in range(0, steps, batch):
            for normals in driving.standard_normal((min(batch, steps - done), *states.shape)):
                states = step(states, normals, other)
                yield states


def split(paths: int, seed: int) -> list[Block]:
    return [Block(s, min(BLOCK_PATHS, paths - s), seed) for s in range(0, paths, BLOCK_PATHS)]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_blocks(
    work: Callable[[Block], Result], blocks: list[Block], progress: FractionDone | None = None
) -> Iterator[Result]:
    """`work` on each block, on all cores and in order. Overflow is the caller's to check."""
    for done, result in enumerate(_in_order(unchecked_floats()(work), blocks), 1):
        yield result
        if progress:
            progress(done / len(blocks))


def _in_order(work: Callable[[Block], Result], blocks: list[Block]) -> Iterator[Result]:
    """Threads are enough, as numpy releases the GIL. They run only a little ahead of the reader."""
    threads = min(len(blocks), available_cores())
    if threads < 2:
        yield from map(work, blocks)
        return
    with ThreadPoolExecutor(threads) as pool:
        started: deque[Future[Result]] = deque()
        for block in blocks:
            started.append(pool.submit(work, block))
            if len(started) > BLOCKS_AHEAD * threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()


def resolve_seed(seed: int | None) -> int:
    """The given seed, or a fresh one that the result can report."""
    if seed is None:
        return int(np.random.default_rng().integers(2**53))
    return whole_number("seed", seed, 0)
