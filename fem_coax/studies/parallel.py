"""Run independent cases in order, here or through joblib."""

from collections.abc import Callable, Sequence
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
    report = progress or (lambda done, total: None)
    if jobs == 1:
        results = []
        for case in cases:
            results.append(solve(case))
            report(len(results), len(cases))
        return results

    from joblib import Parallel, delayed

    class Reporting(Parallel):  # type: ignore[misc]
        def print_progress(self) -> None:
            report(self.n_completed_tasks, len(cases))

    return list(Reporting(jobs)(delayed(solve)(case) for case in cases))
