"""Read and write files so that a failure names its cause and leaves nothing half-written."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from fem_coax.errors import InputError

PathLike = str | os.PathLike[str]


def readable(name: PathLike, most_bytes: int) -> Path:
    """Return the path of a file that exists, has something in it, and is not too large."""
    path = Path(name)
    try:
        if not path.is_file():
            raise InputError("it is not a file" if path.exists() else "there is no such file")
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from error
    if not size:
        raise InputError("the file is empty")
    if size > most_bytes:
        raise InputError(
            f"the file has {size / 1e6:,.0f} MB; the limit is {most_bytes / 1e6:,.0f} MB"
        )
    return path


@contextmanager
def naming(name: PathLike) -> Iterator[None]:
    """Begin the message of any bad input with the file that it is in."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def writable(name: PathLike, suffixes: Collection[str] = ()) -> Path:
    """Check, before any long work, that a file could be written. Links are followed."""
    if suffixes and Path(name).suffix.lower() not in suffixes:
        raise InputError(f"cannot write {name}: its name must end in {' or '.join(suffixes)}")
    path = Path(os.path.realpath(name))
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {name}: there is no folder {Path(name).parent}")
    if os.path.exists(name) and not os.path.isfile(path):
        raise InputError(f"cannot write {name}: it is a folder or a device, not a file")
    if not os.access(path.parent, os.W_OK) or (
        os.path.exists(path) and not os.access(path, os.W_OK)
    ):
        raise InputError(f"cannot write {name}: permission denied")
    return path


@contextmanager
def writing(name: PathLike) -> Iterator[Path]:
    """Give a scratch path, and move it and any companion files into place only on success."""
    path = writable(name)
    try:
        with tempfile.TemporaryDirectory(prefix=".fem-coax-", dir=path.parent) as folder:
            scratch = Path(folder, Path(name).name)
            yield scratch
            for companion in set(Path(folder).iterdir()) - {scratch}:
                companion.replace(path.with_name(companion.name))
            if path.exists():
                shutil.copymode(path, scratch)
            scratch.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror or error}") from error


def write_text(name: PathLike, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with writing(name) as scratch:
        scratch.write_bytes(text.encode(errors="replace"))
