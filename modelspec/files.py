"""Reading users' files, and finding the bundled ones."""

import codecs
import os
import re
import stat
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from modelspec.diagnostics import Code, ModelError, Span, error, grouped, nearest, phrase

MAX_TEXT, MAX_TABLE = 5_000_000, 1_000_000_000  # bytes: of a spec with its imports, and of a table
_WINDOWS = bytes(range(256)).decode("cp1252", "replace")
_SYSTEM_REASONS = (
    phrase("Permission denied"),
    phrase("Operation not permitted"),
    phrase("No such file or directory"),
    phrase("Is a directory"),
    phrase("Not a directory"),
    phrase("File name too long"),
    phrase("Invalid argument"),
    phrase("No space left on device"),
    phrase("Disk quota exceeded"),
    phrase("Read-only file system"),
    phrase("Input/output error"),
    phrase("Too many levels of symbolic links"),
    # Windows has words of its own.
    phrase("Access is denied"),
    phrase("The system cannot find the path specified"),
    phrase("The process cannot access the file because it is being used by another process"),
    # So have the readers of workbooks.
    phrase("Cannot detect file format"),
    phrase("File is not a zip file"),
)


def bundled(folder: str) -> Path:
    """The path of the bundled folder `specs` or `templates`.

    It is inside the package in a wheel, and beside the package in a checkout.
    """
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def beside(file: Path, written: str) -> Path:
    """Resolve the path `written` relative to the folder of `file`. Either sort of slash works."""
    return Path(os.path.normpath(file.parent / written.replace("\\", "/")))


def is_spec(path: Path) -> bool:
    return path.suffix.lower() == ".mspec"


def specs_in(
    top: Path, on_error: Callable[[OSError], None] | None = None, most_folders: int | None = None
) -> Iterator[Path]:
    """The specs in a folder and below it, in order of name.

    Hidden names, `node_modules` and links to folders are skipped. So is a folder that cannot be read,
    once `on_error` has been told.
    """
    for folder, folders, names in islice(os.walk(top, onerror=on_error), most_folders):
        folders[:] = sorted(f for f in folders if not f.startswith(".") and f != "node_modules")
        files = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        yield from filter(is_spec, files)


def readable(text: str) -> str:
    """Make a file name or a command-line argument printable, if it has bytes that are not UTF-8.

    An archive from Windows leaves such names. Python keeps the bytes as surrogates, which no output
    can hold, so they are decoded here as Windows-1252.
    """
    return re.sub("[\ud800-\udfff]", lambda x: _WINDOWS[ord(x[0]) & 0xFF], text)


def shown_path(path: Path) -> str:
    """A path as messages show it: printable, and with forward slashes."""
    return readable(path.as_posix())


def read_bytes(path: Path, asked_at: Span | None, most: int = MAX_TEXT) -> bytes:
    """Read a regular file of at most `most` bytes. Any error points to `asked_at`."""
    try:
        if not stat.S_ISREG((status := path.stat()).st_mode):
            raise _unreadable(path, asked_at, phrase("it is not a plain file"))
        require_room(path, status.st_size, asked_at, most)
        return path.read_bytes()
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*")]
        hint = nearest(path.name, others, phrase("a path in a spec starts from that spec's folder"))
        message = phrase("there is no file {file}", file=shown_path(path))
        raise error(Code.FILE, asked_at, message, hint) from None
    except (OSError, ValueError) as failure:
        raise _unreadable(path, asked_at, system_reason(failure)) from None


def require_room(path: Path, size: int, asked_at: Span | None, most: int) -> None:
    if size > most:
        message = phrase(
            "{file} has {size} bytes, and there is room for {most}",
            file=shown_path(path),
            size=grouped(size),
            most=grouped(most),
        )
        hint = phrase(
            "keep data in tables, and in a table only the rows and columns that are needed"
        )
        raise error(Code.LIMIT, asked_at, message, hint)


def _unreadable(path: Path, asked_at: Span | None, reason: str) -> ModelError:
    message = phrase("{file} cannot be read: {reason}", file=shown_path(path), reason=reason)
    hint = phrase("it must be a file that you may open, and that no other program has locked")
    return error(Code.FILE, asked_at, message, hint)


def system_reason(failure: BaseException) -> str:
    """The operating system's or a library's words for a failure. The common ones can be translated."""
    reason = str(getattr(failure, "strerror", None) or failure)
    return next((known for known in _SYSTEM_REASONS if known == reason), reason)


def decode(content: bytes, path: Path, asked_at: Span | None) -> str:
    return decode_naming_encoding(content, path, asked_at)[0]


def decode_naming_encoding(content: bytes, path: Path, asked_at: Span | None) -> tuple[str, str]:
    """Decode a text file, and return its `normalised` text and the name of its encoding."""
    text, codec = decode_exactly(content, path, asked_at)
    return normalised(text), {"utf-8": "UTF-8", "cp1252": "Windows-1252"}.get(codec, "UTF-16")


def decode_exactly(content: bytes, path: Path, asked_at: Span | None) -> tuple[str, str]:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, and the codec that gives back its bytes.

    A byte order mark stays, as the text's first character.
    """
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in content[:4]:
        is_big_endian = content.startswith((codecs.BOM_UTF16_BE, b"\0"))
        candidates = ["utf-16-be" if is_big_endian else "utf-16-le"]
    else:
        candidates = ["utf-8", "cp1252"]
    for codec in candidates:
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := content.decode(codec)):
                return text, codec
    message = phrase("{file} is not text in UTF-8, UTF-16 or Windows-1252", file=shown_path(path))
    raise error(Code.FILE, asked_at, message, phrase("save it as plain text in UTF-8"))


def normalised(text: str) -> str:
    """Text with no byte order mark, with plain newlines, and with its accents composed (NFC)."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)
