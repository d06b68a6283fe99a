"""Writing files so that an interrupted run never leaves half of one."""

import os
import uuid
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Replace `path` with `data` (text as UTF-8) in one step, or leave it untouched."""
    target = Path(os.path.realpath(path))
    # Not tempfile: its files are private, and results should follow the user's umask.
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        if not target.parent.is_dir():
            raise ValueError(
                f"cannot write {path}: the folder {Path(path).parent} does not exist; create it"
            )
        if target.exists() and not target.is_file():
            raise ValueError(f"cannot write {path}: it is a folder or a device; name a file")
        stream = draft.open("xb")
        try:
            with stream:
                stream.write(data.encode() if isinstance(data, str) else data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}; choose another path") from error
