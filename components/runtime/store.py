"""Uploaded files, kept as they came under unguessable identifiers. The format is in docs/deployment.md."""

import hashlib
import hmac
import json
import os
import re
import secrets
import shutil
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from analytics import InputError

FORMAT = 1
_IDENTIFIER = re.compile("[0-9a-f]{32}")
_OVERHEAD = 12_288  # a folder and two partly filled disk blocks
_GONE = "This upload is not on the server: it was deleted, or the link is incomplete. Upload the file again."


class StoreFullError(InputError):
    pass


@dataclass(frozen=True)
class Upload:
    """``uploaded`` is None for a folder that is damaged or in a later format."""

    identifier: str
    name: str
    size: int
    uploaded: datetime | None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_durably(path: Path, data: bytes) -> None:
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def _sync_folder(path: Path) -> None:
    if os.name == "posix":
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@dataclass(frozen=True)
class UploadStore:
    folder: Path
    quota_bytes: int

    def save(self, name: str, data: bytes) -> tuple[str, str]:
        """Return the identifier and the token that allows deletion, once the file is safely on disk."""
        identifier = secrets.token_hex(16)
        token = secrets.token_hex(16)
        meta = {
            "format": FORMAT,
            "name": name,
            "size": len(data),
            "sha256": _digest(data),
            "uploaded": datetime.now(UTC).isoformat(timespec="seconds"),
            "delete_token_sha256": _digest(token.encode()),
        }
        try:
            with self._lock():
                self._write_new(identifier, data, meta)
        except OSError as error:
            raise StoreFullError(
                f"The server could not store the file ({error.strerror or 'its disk is busy'}). Earlier uploads are "
                "safe. Ask whoever runs the server to check its disk."
            ) from error
        return identifier, token

    def _lock(self) -> FileLock:
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        return FileLock(self.folder / ".lock", timeout=60)

    def _write_new(self, identifier: str, data: bytes, meta: dict[str, Any]) -> None:
        # Only the lock's holder uses this folder, so whatever is in it was left by a crash.
        draft = self.folder / ".draft"
        shutil.rmtree(draft, ignore_errors=True)
        used = sum(path.stat().st_size + _OVERHEAD for path in self.folder.glob("*/data"))
        if used + len(data) + _OVERHEAD > self.quota_bytes:
            raise StoreFullError(
                f"The server's upload space is full ({used / 1e6:,.1f} of {self.quota_bytes / 1e6:,.1f} MB used), so "
                "this file was not stored. Delete an earlier upload, or ask for a larger MOMENTSCOPE_QUOTA_MB."
            )
        try:
            draft.mkdir()
            write_durably(draft / "data", data)
            write_durably(draft / "meta.json", json.dumps(meta, indent=1).encode())
            _sync_folder(draft)
            draft.rename(self.folder / identifier)
            _sync_folder(self.folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def meta(self, identifier: str) -> dict[str, Any]:
        if not _IDENTIFIER.fullmatch(identifier):
            raise InputError(_GONE)
        try:
            meta = json.loads((self.folder / identifier / "meta.json").read_bytes())
            version = meta["format"]
        except FileNotFoundError:
            raise InputError(_GONE) from None
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError("The stored copy of this upload is damaged. Upload the file again.") from None
        if version != FORMAT:
            raise InputError(f"This upload is in storage format {version}, which needs a newer Momentscope.")
        return meta

    def read(self, identifier: str) -> bytes:
        meta = self.meta(identifier)
        try:
            data = (self.folder / identifier / "data").read_bytes()
        except OSError:
            raise InputError(_GONE) from None
        if _digest(data) != meta["sha256"]:
            raise InputError("The stored copy of this upload is damaged. Upload the file again.")
        return data

    def delete(self, identifier: str, token: str) -> None:
        if not hmac.compare_digest(self.meta(identifier)["delete_token_sha256"], _digest(token.encode())):
            raise PermissionError("Only the browser that uploaded a file can delete it.")
        self.remove(identifier)

    def remove(self, identifier: str) -> None:
        """Delete without a token, for whoever runs the server."""
        try:
            with self._lock():
                self.meta(identifier)
                draft = self.folder / ".draft"
                shutil.rmtree(draft, ignore_errors=True)
                (self.folder / identifier).rename(draft)
                shutil.rmtree(draft)
        except OSError as error:
            raise StoreFullError(
                f"The server could not delete the file ({error.strerror or 'its disk is busy'}). Ask whoever runs it "
                "to check its disk."
            ) from error

    def listing(self) -> list[Upload]:
        """Every upload, oldest first."""
        found = []
        for folder in self.folder.glob("*"):
            if not _IDENTIFIER.fullmatch(folder.name):
                continue
            try:
                meta = self.meta(folder.name)
                uploaded = datetime.fromisoformat(meta["uploaded"]).astimezone(UTC)
                found.append(Upload(folder.name, str(meta["name"]), int(meta["size"]), uploaded))
            except (InputError, KeyError, TypeError, ValueError):
                found.append(Upload(folder.name, "(damaged, or in a later format)", 0, None))
        return sorted(found, key=lambda upload: upload.uploaded or datetime.min.replace(tzinfo=UTC))
