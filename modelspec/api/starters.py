"""Copies a bundled spec, with the files that it reads, for a user to start from."""

from pathlib import Path

from modelspec.compiler import Reader, compile_spec
from modelspec.diagnostics import Code, Problems, error, nearest
from modelspec.files import bundled, shown_path
from modelspec.outputs import Outputs


def copy_starter(origin: str, name: Path) -> list[Path]:
    """The files written, the spec first. Nothing is written if anything would be lost."""
    folders = (bundled("templates") / "new", bundled("specs"))
    starters = {path.stem: path for folder in folders for path in sorted(folder.glob("*.mspec"))}
    if not (source := starters.get(Path(origin).name.removesuffix(".mspec"))):
        message = f"there is no bundled spec `{origin}`"
        raise error(Code.REQUEST, None, message, nearest(origin, starters))
    target = name if name.suffix == ".mspec" else name.parent / f"{name.name}.mspec"
    copies = {
        target if read == source.name else target.parent / read: (source.parent / read).read_bytes()
        for read in compile_spec(Reader(source, Problems(), []), {}).hashes
    }
    for path, content in copies.items():
        if path.exists() and (path == target or not path.is_file() or path.read_bytes() != content):
            hint = "choose another name or folder, or move that file away"
            raise error(Code.FILE, None, f"{shown_path(path)} already exists", hint)
    Outputs([]).write(dict(reversed(copies.items())), make_folders=True)
    return list(copies)
