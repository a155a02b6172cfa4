"""Builds the wheel with one name of its own: ``analytics`` and ``components`` go inside ``momentscope``.

Only their import lines change, so line numbers are those of the repository.
"""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

INNER = ("analytics", "components")
_NAMES = "|".join(INNER)
_FROM = re.compile(rf"^(\s*from )({_NAMES})\b", re.MULTILINE)
_IMPORT = re.compile(rf"^(\s*)import ({_NAMES})(?=$| as | +#)", re.MULTILINE)
_DOTTED = re.compile(rf"^(\s*import )((?:{_NAMES})\.)", re.MULTILINE)


def nested(source: str) -> str:
    source = _FROM.sub(r"\1momentscope.\2", source)
    source = _DOTTED.sub(r"\1momentscope.\2", source)
    return _IMPORT.sub(r"\1from momentscope import \2", source)


class Nest(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        self._staging = Path(tempfile.mkdtemp())
        if version == "editable":
            return
        package = self._staging / "momentscope"
        folders = {"momentscope": package, **{name: package / name for name in INNER}}
        folders["assets"] = package / "components" / "assets"
        for name, target in folders.items():
            shutil.copytree(root / name, target, ignore=shutil.ignore_patterns("__pycache__"))
        for path in package.rglob("*.py*"):
            path.write_text(nested(path.read_text("utf-8")), "utf-8", newline="\n")
        build_data["force_include"][str(package)] = "momentscope"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._staging)
