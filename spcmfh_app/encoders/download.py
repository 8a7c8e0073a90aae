"""A pinned file of Hugging Face, fetched once, with progress and cancel."""

from dataclasses import dataclass
from pathlib import Path

from spcmfh_app.encoders.checksums import has_checksum
from spcmfh_app.encoders.hub import Hub, RemoteFile, snapshots_folder
from spcmfh_app.jobs import Job


@dataclass(frozen=True)
class HubFile:
    repository: str
    revision: str
    name: str
    size: int
    sha256: str

    @property
    def _path(self) -> Path:
        return snapshots_folder(self.repository) / self.revision / self.name

    def cached(self) -> Path | None:
        """Looks on disk only."""
        return self._path if self._path.is_file() else None

    def fetch(self, job: Job) -> Path:
        """Uses the network only if the file is missing or damaged, and never sends a token."""
        if not has_checksum(self._path, self.sha256, job):
            with Hub(self.repository, self.revision, job) as hub:
                hub.fetch([RemoteFile(self.name, self.size, self.sha256)])
        return self._path
