"""How the command line sets joblib up."""

import signal
import sys
from contextlib import AbstractContextManager, nullcontext


def workers(jobs: int, *, fork: bool = False) -> AbstractContextManager[object]:
    """Have worker processes leave Ctrl-C to this one, which ends them.

    Forking, where it is safe, spares each worker half a second of imports. It is for small cases
    only: a forked pool waits for ever if the system ends a worker for its memory.
    """
    if jobs == 1:
        return nullcontext()
    from joblib import parallel_config

    from fem_coax.cli.forking import Forking

    ignoring = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    configured: AbstractContextManager[object] = (
        parallel_config(Forking())
        if fork and sys.platform == "linux"
        else parallel_config("loky", **ignoring)
    )
    return configured
