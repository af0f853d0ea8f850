"""Writing a file whole or not at all."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from upi_gen.formats import FileError


@contextmanager
def replacing(target: Path, inputs: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """A file that replaces `target` only if the block ends well. It is never one of `inputs`."""
    if target.is_dir():
        raise FileError(f"{target}: this is a folder; name a file for the output")
    if target.exists() and not target.is_file():
        with target.open("wb") as device:
            yield device
        return
    if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
        raise FileError(f"{target}: this is an input; name another file for the output")
    place = target.resolve()
    draft = place.with_name(f".{place.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if place.exists():
            draft.chmod(place.stat().st_mode & 0o777)
        draft.replace(place)
    except OSError as error:
        if error.filename and Path(error.filename) != draft:
            raise
        raise FileError(f"{target}: {error.strerror or error}") from None
    finally:
        draft.unlink(missing_ok=True)
