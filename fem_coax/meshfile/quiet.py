"""Call meshio without letting it print, exit, or raise whatever it happens to meet."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from threading import RLock
from typing import IO, Any

from fem_coax.errors import InputError, missing_extra

_streams = RLock()  # They belong to the whole process.


@contextmanager
def quietly(failure: str) -> Iterator[None]:
    """Silence meshio, and report anything that goes wrong in it as `failure`."""
    sink = io.StringIO()
    with _streams, redirect_stdout(sink), redirect_stderr(sink), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except InputError:
            raise
        except ImportError as error:
            raise missing_extra("this format", str(error.name), "formats") from error
        except (Exception, SystemExit) as error:
            detail = " ".join(str(error).split())[:120]
            raise InputError(f"{failure} ({detail})" if detail else failure) from error


class _Watched(io.FileIO):
    """A file that fails when it is read again and again at its end."""

    misses = 0

    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer) or 0
        self.misses = 0 if count else self.misses + 1
        if self.misses > 100:
            raise EOFError("it ends too soon")
        return count


def watched(path: Path, *, binary: bool) -> IO[Any]:
    """Open a file for one of meshio's readers that would wait for ever if it is cut short."""
    file = io.BufferedReader(_Watched(path))
    return file if binary else io.TextIOWrapper(file, "utf-8-sig", errors="replace")


def formats_of(path: Path) -> list[str]:
    """Return meshio's names for the formats that go by a file's ending."""
    from meshio import extension_to_filetypes

    name = path.name.lower()
    return [
        f
        for ending, formats in extension_to_filetypes.items()
        if name.endswith(ending)
        for f in formats
    ]
