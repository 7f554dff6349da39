"""Write a file so that it is at every moment either the old one or the new one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from capviewer.common.errors import CapviewerError, naming


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to, which takes the place of `path` if all goes well."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    with naming(path):
        if not path.parent.is_dir():
            raise CapviewerError(f"the folder {path.parent} does not exist")
        try:
            yield partial
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            os.replace(partial, path)
            _sync_folder(path.parent)
        finally:
            with suppress(OSError):
                partial.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    # A file name that is not valid Unicode must not make a whole review unsavable.
    data = content.encode(errors="replace") if isinstance(content, str) else content
    with replacing(path) as partial:
        partial.write_bytes(data)


def _sync_folder(folder: Path) -> None:
    """Make the rename survive a power cut. Windows and some network drives cannot."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
