"""Writing a command's file, and showing its progress."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from analytics import InputError
from analytics.core import listed
from components.runtime.workbench import OnProgress

_FILE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".json", ".dta", ".parquet", ".zip", ".gz")


def is_file(path: Path) -> bool:
    """Anything that looks like a file name is one, so a mistyped name is never sent to Yahoo."""
    return path.is_file() or len(path.parts) > 1 or path.suffix.lower() in _FILE_SUFFIXES


def checked_suffix(output: Path, formats: Collection[str], inputs: Sequence[Path]) -> str:
    suffix = output.suffix.lower().lstrip(".")
    if suffix not in formats:
        raise InputError(
            f"The output must end in {listed((f'.{name}' for name in formats), 'or')}, not {output.name!r}."
        )
    if not output.parent.is_dir():
        raise InputError(f"The folder {str(output.parent)!r} does not exist.")
    if any(path.resolve() == output.resolve() for path in inputs):
        raise InputError("The output would overwrite the input. Choose another name.")
    return suffix


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
    with tqdm(total=100, disable=None, leave=False, bar_format="{percentage:3.0f}% {bar:20} {desc}") as bar:

        def progress(label: str, done: float) -> None:
            bar.set_description_str(label, refresh=False)
            bar.update(100 * done - bar.n)

        yield progress


def write(output: Path, data: bytes) -> None:
    """Whole or not at all."""
    draft = output.with_name(f".{output.name}.part")
    try:
        draft.write_bytes(data)
        draft.replace(output)
    finally:
        draft.unlink(missing_ok=True)
    print(f"Wrote {output}")
