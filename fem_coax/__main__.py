"""The `fem-coax` program."""

import gc
import os


def main() -> None:
    """Run the command line."""
    # Start-up is most of a short run. Spare it BLAS threads that the solvers never use, and
    # collections of garbage while modules load.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    try:
        from fem_coax.cli.app import run

        status = run()
    except KeyboardInterrupt:
        status = 130
    gc.freeze()
    raise SystemExit(status)


if __name__ == "__main__":
    main()
