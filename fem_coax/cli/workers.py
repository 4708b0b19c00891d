"""How the command line sets joblib up."""

import gc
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

    gc.freeze()  # joblib collects garbage before it forks, which would walk every module
    backend = "multiprocessing" if fork and sys.platform == "linux" else "loky"
    ignoring = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    configured: AbstractContextManager[object] = parallel_config(backend, **ignoring)
    return configured
