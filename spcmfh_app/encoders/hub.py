"""Asks Hugging Face for files, through its client in a process of its own.

The client reads its settings once, from the environment, and cannot be interrupted. In its own process it
sends no telemetry whatever the host program has set, and Stop ends a transfer at once.
"""

import json
import logging
import os
import queue
import re
import shutil
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from spcmfh_app.encoders.checksums import read_checksum
from spcmfh_app.errors import DownloadError, describe_os_error
from spcmfh_app.jobs import Job

COMMIT = re.compile(r"[0-9a-f]{40}")
REPOSITORY = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)
_SHA256 = re.compile(r"[0-9a-f]{64}")
# Without Xet a file grows as it arrives, and no second cache or log is kept.
_SETTINGS = {"HF_HUB_DISABLE_TELEMETRY": "1", "HF_HUB_DISABLE_XET": "1", "HF_HUB_DISABLE_PROGRESS_BARS": "1"}
_STAGING = ".spcmfh-download-"
_ABANDONED_SECONDS = 7 * 24 * 3600
_log = logging.getLogger(__name__)


def hub_cache() -> Path:
    """Where the client keeps models. Asking it would cost every search its import."""
    setting = os.environ.get
    home = setting("HF_HOME") or os.path.join(setting("XDG_CACHE_HOME") or "~/.cache", "huggingface")
    folder = setting("HF_HUB_CACHE") or setting("HUGGINGFACE_HUB_CACHE") or os.path.join(home, "hub")
    return Path(os.path.abspath(os.path.expandvars(os.path.expanduser(folder))))


def snapshots_folder(repository: str) -> Path:
    """Holds a folder of files for each commit."""
    return hub_cache() / f"models--{repository.replace('/', '--')}" / "snapshots"


def megabytes(size: int) -> str:
    return f"{max(round(size / 10**6), 1):,} MB"


@dataclass(frozen=True)
class RemoteFile:
    name: str
    size: int
    sha256: str | None  # the hub states it for large files


class Hub:
    """One repository at one commit: the one that `revision` is first found to mean."""

    def __init__(self, repository: str, revision: str, job: Job, *, with_token: bool = False) -> None:
        """`with_token` lets the client send the user's token, if they have one."""
        self.repository, self.revision = repository, revision
        self._job, self._with_token = job, with_token
        self._staging = hub_cache() / f"{_STAGING}{uuid.uuid4().hex[:12]}"
        self._process: subprocess.Popen[str] | None = None
        self._replies: queue.SimpleQueue[str] = queue.SimpleQueue()

    @property
    def folder(self) -> Path:
        return snapshots_folder(self.repository) / self.revision

    def find(self, name: str) -> RemoteFile | None:
        reply = self._ask(name, False, lambda: self._job.progress(f"Looking for {self.repository}"))
        if reply.get("status") == 404 and reply["code"] in (None, "EntryNotFound"):
            return None
        self._check(reply)
        if not COMMIT.fullmatch(reply["commit"] or ""):
            raise self.error("the answer did not come from the hub")
        self.revision = reply["commit"]
        return RemoteFile(
            name, reply["size"] or 0, reply["etag"] if _SHA256.fullmatch(reply["etag"] or "") else None
        )

    def fetch(self, files: list[RemoteFile]) -> None:
        """Puts them in `folder`, each only once it is whole."""
        stage = f"Downloading {self.repository.split('/')[1]} (MB)"
        done, total = 0, max(sum(file.size for file in files) // 10**6, 1)

        def report() -> None:
            self._job.progress(stage, min((done + _size_of(self._staging)) // 10**6, total), total)

        try:
            for file in files:
                report()
                arrived = Path(self._check(self._ask(file.name, True, report))["path"])
                if file.sha256 and read_checksum(arrived, self._job) != file.sha256:
                    raise self.error(f"{file.name} arrived damaged")
                (self.folder / file.name).parent.mkdir(parents=True, exist_ok=True)
                arrived.replace(self.folder / file.name)
                done += file.size
        except OSError as error:
            raise self.error(describe_os_error(error)) from error

    def error(self, cause: str) -> DownloadError:
        return DownloadError(f"Could not download {self.repository}: {cause}.")

    def _check(self, reply: dict[str, Any]) -> dict[str, Any]:
        if "failure" not in reply:
            return reply
        _log.info("Download of %s failed: %s", self.repository, reply["failure"])
        if reply["errno"]:
            raise self.error(describe_os_error(OSError(reply["errno"], os.strerror(reply["errno"]))))
        causes = {
            401: "the hub has no such model, or it is private",
            403: "the hub refused it",
            404: "the hub does not have it",
        }
        raise self.error(causes.get(reply["status"], "the hub could not be reached, or broke off"))

    def _ask(self, name: str, download: bool, waiting: Callable[[], None]) -> dict[str, Any]:
        reply = self._exchange(name, download, waiting)
        if reply.get("status") == 401 and self._with_token:  # a stale token fails even on a public model
            self._with_token = False
            return self._exchange(name, download, waiting)
        return reply

    def _exchange(self, name: str, download: bool, waiting: Callable[[], None]) -> dict[str, Any]:
        request = {"repo_id": self.repository, "filename": name, "revision": self.revision}
        self._process = self._process or self._start()
        assert self._process.stdin
        with suppress(OSError):  # if it has died, the reply is empty
            line = json.dumps(request | {"download": download, "with_token": self._with_token})
            print(line, file=self._process.stdin, flush=True)
        while True:
            try:
                reply = self._replies.get(timeout=0.1)
            except queue.Empty:
                waiting()
                continue
            if not reply:
                raise self.error("the huggingface_hub package did not run")
            if reply.startswith("{"):
                return json.loads(reply)

    def _start(self) -> subprocess.Popen[str]:
        for switch in ("HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"):
            if value := os.environ.get(switch):
                if value.upper() in ("1", "ON", "YES", "TRUE"):
                    raise self.error(f"{switch} is set, and it is not in {hub_cache()}")
                break
        _sweep()
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", Path(__file__).with_name("hub_process.py"), self._staging],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=os.environ | _SETTINGS | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise self.error(describe_os_error(error)) from error

        def listen() -> None:
            assert process.stdout
            with process.stdout:
                for line in process.stdout:
                    self._replies.put(line)
            self._replies.put("")

        threading.Thread(target=listen, name="download", daemon=True).start()
        return process

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            assert self._process.stdin
            self._process.kill()
            self._process.wait()
            with suppress(OSError):
                self._process.stdin.close()
            shutil.rmtree(self._staging, ignore_errors=True)


def _size_of(folder: Path) -> int:
    with suppress(OSError):  # a file was moved meanwhile
        return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    return 0


def _sweep() -> None:
    """Deletes what a power cut has left."""
    with suppress(OSError):
        for folder in hub_cache().glob(f"{_STAGING}*"):
            if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
