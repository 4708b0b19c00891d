import os

import pytest

from fem_coax import InputError
from fem_coax.files import write_text, writing


@pytest.mark.parametrize(
    ("fault", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, InputError)]
)
def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path, fault, seen):
    (path := tmp_path / "a.csv").write_text("old")

    def interrupted():
        with writing(path) as scratch:
            scratch.write_text("half")
            raise fault

    with pytest.raises(seen):
        interrupted()
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.csv", "old")]


def test_writing_follows_a_link_and_keeps_the_mode(tmp_path):
    (real := tmp_path / "real").touch(0o640)
    (link := tmp_path / "link").symlink_to(real)
    write_text(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_only_a_plain_file_is_ever_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    for target in (pipe, tmp_path):
        with pytest.raises(InputError, match="not a file"):
            write_text(target, "new")
