"""Set up a process of Momentscope's own: a command, a server or a job's. The library never calls this."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

import analytics as ms
from analytics import InputError
from components.runtime.config import Config

# The name of the folder of components, which an installed copy has under another package.
PACKAGE = __name__.removesuffix(".runtime.process")


def tune_process() -> None:
    """Call before NumPy, Arrow and numba are imported, since each reads its settings once. Children inherit them."""
    # Arrow's own allocator reserves a gigabyte of address space, which a memory cap would count.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # The matrices are small, and idle BLAS threads spin on the cores that other requests and jobs need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A wrong setting, or the lack of any writable folder, is reported by whatever first needs it.
    with suppress(InputError, OSError):
        _find_a_temporary_folder()
        _find_a_folder_for_kernels()


def kernel_folder() -> Path:
    """Where numba keeps compiled kernels."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or Path(ms.__file__).parent / "__pycache__")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _find_a_temporary_folder() -> None:
    """A read-only container has no /tmp to write in, which gunicorn and the workbook's writer need."""
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        os.environ["TMPDIR"] = str(Config.from_environment().scratch_folder())


def _find_a_folder_for_kernels() -> None:
    """numba refuses a folder that it cannot write in, even if every kernel is there already."""
    usual = kernel_folder()
    if _is_writable(usual):
        return
    if os.environ.get("NUMBA_CACHE_DIR"):
        folder = Config.from_environment().scratch_folder() / "kernels"
        _copy_once(usual, folder)
    else:
        folder = user_cache_path("momentscope") / "kernels"
        if not _is_writable(folder):
            folder = Config.from_environment().scratch_folder() / "kernels"
    os.environ["NUMBA_CACHE_DIR"] = str(folder)


def _copy_once(source: Path, target: Path) -> None:
    """Whole or not at all, since another process may be starting too. Without the copy, kernels compile again."""
    if target.exists():
        return
    with suppress(OSError), tempfile.TemporaryDirectory(dir=target.parent) as drafts:
        draft = shutil.copytree(source, Path(drafts, target.name))
        draft.rename(target)
