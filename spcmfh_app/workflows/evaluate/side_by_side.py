"""Train several methods at once. Decompositions make poor use of a second core."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import TypeVar

from threadpoolctl import threadpool_info, threadpool_limits

from spcmfh_app.jobs import Job

_MOST_AT_ONCE = 3  # each holds its own matrices of items by items

_Result = TypeVar("_Result")


def side_by_side(tasks: Sequence[Callable[[Job], _Result]], on_wait: Callable[[], None]) -> list[_Result]:
    """The results in order, on the threads that BLAS may use. If a task or `on_wait` raises, all stop."""
    n_threads = min(
        (pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=1
    )
    # Whatever the number of tasks: threads change the rounding, and a score must not depend on its company.
    n_workers, inner = min(n_threads, _MOST_AT_ONCE), Job()
    with threadpool_limits(n_threads // n_workers, "blas"), ThreadPoolExecutor(n_workers, "method") as pool:
        futures = [pool.submit(copy_context().run, task, inner) for task in tasks]
        try:
            while True:
                finished, pending = wait(futures, 0.05, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                on_wait()
                if not pending:
                    return [future.result() for future in futures]
        finally:
            inner.cancel()
            pool.shutdown(cancel_futures=True)
