"""Timing, and tables for the docs."""

import os
import statistics
import subprocess
import time


def best_times(calls, rounds):
    """Return each call's least time. They take turns, so that a busy moment favours none."""
    times = [[] for _ in calls]
    for _ in range(rounds):
        for call, taken in zip(calls, times):
            start = time.perf_counter()
            call()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def process(*command):
    """Run a command, and return its wall time in seconds and its peak memory in MB."""
    start = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def summary(name, ratios):
    """Print the geometric mean and the worst of some time ratios."""
    print(
        f"- {name}: geometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}"
    )


def table(*rows):
    """Print a Markdown table."""
    print()
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
