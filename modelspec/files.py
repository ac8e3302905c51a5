"""Reading and writing users' files, and finding the bundled ones."""

import codecs
import os
import re
import stat
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from modelspec.diagnostics import Code, Span, error, nearest

MAX_TEXT, MAX_TABLE = 5_000_000, 1_000_000_000  # bytes: of a spec with its imports, and of a table


def bundled(folder: str) -> Path:
    """`specs` or `templates`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def beside(file: Path, written: str) -> Path:
    """The path that `file` means by `written`, with either sort of slash."""
    return Path(os.path.normpath(file.parent / written.replace("\\", "/")))


def read_bytes(path: Path, asked_at: Span | None, most: int = MAX_TEXT) -> bytes:
    try:
        if not stat.S_ISREG((facts := path.stat()).st_mode):
            raise ValueError("it is not a plain file")
        if facts.st_size > most:
            message = (
                f"{path.as_posix()} has {facts.st_size:,} bytes, and there is room for {most:,}"
            )
            hint = "keep data in tables, and in a table only the rows and columns that are needed"
            raise error(Code.LIMIT, asked_at, message, hint)
        return path.read_bytes()
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*")]
        hint = nearest(path.name, others, "a path in a spec starts from that spec's folder")
        raise error(Code.FILE, asked_at, f"there is no file {path.as_posix()}", hint) from None
    except (OSError, ValueError) as failure:
        raise error(
            Code.FILE,
            asked_at,
            f"{path.as_posix()} cannot be read: {getattr(failure, 'strerror', failure)}",
            "it must be a file that you may open, and that no other program has locked",
        ) from None


def decode(content: bytes, path: Path, asked_at: Span | None) -> str:
    return decode_naming_encoding(content, path, asked_at)[0]


def decode_naming_encoding(content: bytes, path: Path, asked_at: Span | None) -> tuple[str, str]:
    """Text as Windows or any other system saves it, with plain line ends and composed accents."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in content[:4]:
        encodings = ["utf-16-be" if content.startswith(b"\0") else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
            return text, {"utf-8-sig": "UTF-8", "cp1252": "Windows-1252"}.get(encoding, "UTF-16")
    raise error(
        Code.FILE,
        asked_at,
        f"{path.as_posix()} is not text in UTF-8, UTF-16 or Windows-1252",
        "save it as plain text in UTF-8",
    )


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write through a temporary file, so that a failure leaves what was there before."""

    def write(to: Path) -> None:
        with to.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)

    try:
        if path.exists() and not path.is_file():
            write(path)  # a device or a pipe must not be replaced
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            write(draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as failure:
        raise error(
            Code.FILE,
            None,
            f"{path.as_posix()} cannot be written: {failure.strerror}",
            "check that its folder exists, and close the file if Excel has it open",
        ) from None


def write_into(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    with suppress(OSError):  # writing a file then says why
        folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)
    return [folder / name for name in files]


def file_names(titles: Iterable[str]) -> list[str]:
    """Stems that any system accepts, and that differ even where letter case does not count."""
    stems: dict[str, str] = {}
    for title in titles:
        stem = plain = re.sub(r"[^\w-]+", "_", title).strip("_-")[:80] or "_"
        for number in count(2):
            if stem.casefold() not in stems:
                break
            stem = f"{plain}_{number}"
        stems[stem.casefold()] = stem
    return list(stems.values())
