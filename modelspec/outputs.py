"""Writes users' files. Every output goes through here, so that none can replace an input.

Only `rewrite` changes a user's own file, for `fmt`.
"""

import os
import re
import stat
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeAlias

from modelspec.diagnostics import Code, ModelError, error, phrase
from modelspec.files import MAX_TABLE, read_bytes, shown_path, system_reason

Content: TypeAlias = bytes | Iterable[bytes]


class Outputs:
    """Writes the output files of one command or call.

    `inputs` are the spec and every file that is read with it. None of them may be overwritten.
    """

    def __init__(self, inputs: Iterable[Path]) -> None:
        self._inputs = list(inputs)
        self._written: list[Path] = []

    def check(self, paths: Iterable[Path]) -> None:
        """Raise an error if a path would overwrite an input, an earlier output or another path."""
        inputs = {_identity(path) for path in self._inputs}
        outputs = {_identity(path) for path in self._written}
        for path in paths:
            if _is_device(path):
                continue
            if (identity := _identity(path)) in inputs or identity in outputs:
                what = (
                    phrase("an input of this model")
                    if identity in inputs
                    else phrase("another output")
                )
                message = phrase(
                    "{file} is {what}, and would be overwritten", file=shown_path(path), what=what
                )
                raise error(Code.OVERWRITE, None, message, phrase("give the output another name"))
            outputs.add(identity)

    def write(self, files: Mapping[Path, Content], *, make_folders: bool = False) -> list[Path]:
        """Write each file completely or not at all.

        Nothing is written if `check` refuses any path.
        """
        self.check(files)
        for path, content in files.items():
            if make_folders:
                with suppress(OSError):  # writing the file then says why
                    path.parent.mkdir(parents=True, exist_ok=True)
            _write_atomically(path, [content] if isinstance(content, bytes) else content)
            self._written.append(path)
        return list(files)

    def write_together(self, files: Mapping[Path, bytes]) -> list[Path]:
        """Write files that are only right as a set. If one fails, the others are put back."""
        self.check(files)
        before: dict[Path, bytes | None] = {}
        try:
            for path, content in files.items():
                before[path] = read_bytes(path, None, MAX_TABLE) if path.is_file() else None
                self.write({path: content})
        except BaseException:
            for path, old in before.items():
                with suppress(OSError, ModelError):
                    if old is not None:
                        _write_atomically(path, [old])
                    elif path.is_file():
                        path.unlink()
            raise
        return list(files)


def rewrite(path: Path, content: bytes) -> None:
    """Replace a file's content completely or not at all, keeping its permissions and symlinks."""
    try:
        status = path.stat()
    except OSError as failure:
        raise _unwritable(path, failure) from None
    # Replacing a file needs only its folder's permission, so the system would not refuse.
    if not status.st_mode & 0o222 or not os.access(path, os.W_OK):
        message = phrase("{file} is read-only", file=shown_path(path))
        raise error(Code.FILE, None, message, phrase("allow changes to it, or work on a copy"))
    _write_atomically(path, [content], like=status)


def _is_device(path: Path) -> bool:
    """Whether the path is a device or a pipe.

    Such a file holds nothing that could be lost, and must be written to, not replaced.
    """
    with suppress(OSError):
        return stat.S_IFMT(path.stat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
    return False


def _identity(path: Path) -> object:
    """A key that is equal for any two paths to the same file.

    It sees through links, and through letter case on systems that ignore it.
    """
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        if (status := target.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(target)


def _write_atomically(
    path: Path, pieces: Iterable[bytes], like: os.stat_result | None = None
) -> None:
    """Write through a temporary file, so that a failure leaves what was there before.

    `like` is the status of a user's own file that is replaced, whose permissions are kept.
    """

    def write(to: Path) -> None:
        with to.open("wb") as file:
            if like:
                _copy_permissions(like, to)
            file.writelines(pieces)
            if like:  # unlike an output, it could not be made again after a power cut
                file.flush()
                os.fsync(file.fileno())

    try:
        if _is_device(path):
            write(path)
            return
        target = Path(os.path.realpath(path))
        temporary = target.with_name(f".{target.name[:50]}.{os.getpid()}.tmp")
        try:
            write(temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as failure:
        raise _unwritable(path, failure) from None


def _copy_permissions(status: os.stat_result, to: Path) -> None:
    """Give a file this group, owner and mode, as far as the user and the disk allow."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(to, -1, status.st_gid)
            os.chown(to, status.st_uid, -1)
    with suppress(OSError):
        to.chmod(stat.S_IMODE(status.st_mode))


def _unwritable(path: Path, failure: OSError) -> ModelError:
    message = phrase(
        "{file} cannot be written: {reason}", file=shown_path(path), reason=system_reason(failure)
    )
    hint = phrase(
        "check that its folder exists and has room, and close the file if Excel or Word has it open"
    )
    return error(Code.FILE, None, message, hint)


def file_names(titles: Iterable[str]) -> list[str]:
    """A file name, without extension, for each title.

    The names are valid on any system, and differ even where letter case is ignored.
    """
    stems: dict[str, str] = {}
    for title in titles:
        stem = plain = re.sub(r"[^\w-]+", "_", title).strip("_-")[:80] or "_"
        for number in count(2):
            if stem.casefold() not in stems:
                break
            stem = f"{plain}_{number}"
        stems[stem.casefold()] = stem
    return list(stems.values())
