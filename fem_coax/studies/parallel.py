"""Run independent cases in order, here or through joblib."""

import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TypeVar

from fem_coax.errors import InputError, require_count

Case = TypeVar("Case")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # cases done, and in all
MAX_JOBS = 256


def run_all(
    solve: Callable[[Case], Result],
    cases: Sequence[Case],
    jobs: int | None,
    progress: Progress | None,
) -> list[Result]:
    """Return each case's result. `jobs` is -1 for all cores, or None to follow joblib's setting."""
    if jobs is not None and not require_count("the number of jobs", jobs, -1, MAX_JOBS):
        raise InputError("the number of jobs cannot be 0: give 1 or more, or -1 for all cores")
    results: list[Result] = []
    running: Generator[Result, None, None] = (solve(case) for case in cases)
    if jobs != 1:
        from joblib import Parallel, delayed

        running = Parallel(jobs, return_as="generator")(delayed(solve)(case) for case in cases)
    # Closing the generator ends the workers, wherever an interruption finds us.
    with warnings.catch_warnings(), closing(running):
        warnings.filterwarnings("ignore", ".*adjusting the input task iterator")
        for result in running:
            results.append(result)
            if progress:
                progress(len(results), len(cases))
    return results
