"""A joblib backend that only forks.

joblib's own also starts a process to track shared arrays. We pass none, and on two cores that
process costs a short sweep a fifth of a second.
"""

import multiprocessing
import signal
from collections.abc import Callable
from typing import Any

from joblib import cpu_count
from joblib.parallel import AutoBatchingMixin, ParallelBackendBase


class Forking(AutoBatchingMixin, ParallelBackendBase):  # type: ignore[misc]
    """A plain pool of forked workers, which leave Ctrl-C to their parent."""

    supports_retrieve_callback = True

    def effective_n_jobs(self, n_jobs: int) -> int:
        """Read -1 as all cores."""
        return n_jobs if n_jobs > 0 else int(cpu_count())

    def configure(self, n_jobs: int = 1, parallel: object = None, **_: object) -> int:
        """Start the workers, and return their number."""
        count, self.parallel = self.effective_n_jobs(n_jobs), parallel
        ignoring = signal.SIGINT, signal.SIG_IGN
        self.pool = multiprocessing.get_context("fork").Pool(count, signal.signal, ignoring)
        return count

    def submit(self, func: Callable[[], object], callback: Any = None) -> object:
        """Queue a batch. The callback gets its results, or its exception."""
        return self.pool.apply_async(func, callback=callback, error_callback=callback)

    def retrieve_result_callback(self, out: object) -> object:
        """Return a batch's results, or raise its exception."""
        if isinstance(out, BaseException):
            raise out
        return out

    def terminate(self) -> None:
        """End the workers, whether or not they have finished."""
        self.pool.terminate()
