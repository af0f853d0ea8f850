"""Doing batches of work in other processes, with the results in the order of the work."""

import gc
import os
import signal
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing, suppress
from typing import Any, BinaryIO, TypeVar

Batch = TypeVar("Batch")
Done = TypeVar("Done")

_BATCHES_AHEAD = 3
"""For each worker. It keeps them busy, and memory flat."""

_PIPE_BYTES = 1 << 20
_SECONDS_TO_A_ROLL_CALL = 0.5

_work: Callable[[Any], Any]


class WorkerError(Exception):
    """A worker process ended before its work did."""


def in_order(
    work: Callable[[Batch], Done], batches: Iterable[Batch], jobs: int
) -> Generator[Done, None, None]:
    """`map`, over `jobs` processes. Each is sent `work` once, so it can keep what it learns.

    Close the generator to stop the processes.
    """
    if jobs == 1:
        yield from map(work, batches)
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
    from multiprocessing import active_children, get_context
    from multiprocessing.process import BaseProcess

    others = set(active_children())
    # Not forked: an open SQLite file must not cross a fork.
    pool = ProcessPoolExecutor(
        jobs, get_context("spawn"), initializer=_start, initargs=(work, gc.get_threshold())
    )
    _widen_pipes(pool)
    pending: deque[Future[Done]] = deque()
    workers: set[BaseProcess] = set()

    def roll_call() -> None:
        """The pool may not hear of a worker that dies as another starts, or as it sends."""
        if not all(worker.is_alive() for worker in workers):
            raise BrokenExecutor

    def next_done() -> Done:
        while not wait([pending[0]], _SECONDS_TO_A_ROLL_CALL).done:
            roll_call()
        return pending.popleft().result()

    try:
        for batch in batches:
            try:
                pending.append(_submit(pool, batch))
            except (OSError, ValueError):
                roll_call()  # A pool that has just broken starts a worker on closed pipes.
                raise
            workers |= set(active_children()) - others
            if len(pending) > jobs * _BATCHES_AHEAD:
                yield next_done()
        while pending:
            yield next_done()
    except BrokenExecutor:
        _abandon(pool, set(active_children()) - others)
        raise WorkerError("a worker process died; it may have run out of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)


def write_in_order(
    work: Callable[[Batch], tuple[bytes, Counter[str]]],
    batches: Iterable[Batch],
    jobs: int,
    stream: BinaryIO,
    advance: Callable[[int], None],
) -> Counter[str]:
    """Write each batch's lines as they come, and add up its statuses."""
    counts: Counter[str] = Counter()
    with closing(in_order(work, batches, jobs)) as results:
        for lines, statuses in results:
            stream.write(lines)
            stream.flush()
            counts += statuses
            advance(statuses.total())
    return counts


def _widen_pipes(pool: Any) -> None:
    """Let a whole batch fit in a pipe, so that a worker need not wait for its parent to drain it.

    Only Linux can, and only through the pool's private queues. Without it the pool is just slower.
    """
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        for queue in (pool._call_queue, pool._result_queue):
            fcntl.fcntl(queue._writer.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _abandon(pool: Any, workers: Iterable[Any]) -> None:
    """A dead worker may hold a lock or leave half a result, and the pool would wait for ever."""
    for worker in workers:
        worker.kill()
    with suppress(AttributeError, OSError):
        pool._result_queue._writer.close()


def _submit(pool: Any, batch: object) -> Any:
    """A worker that this starts is born deaf to Ctrl-C, which is for its parent to handle."""
    if not hasattr(signal, "pthread_sigmask"):
        return pool.submit(_do, batch)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return pool.submit(_do, batch)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(work: Callable[[Any], Any], gc_threshold: tuple[int, int, int]) -> None:
    from threading import Thread

    global _work
    _work = work
    gc.set_threshold(*gc_threshold)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _do(batch: object) -> object:
    return _work(batch)
