"""A hub on this machine's loopback address, which serves folders and can misbehave."""

import hashlib
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        hub, token = self.server, self.headers.get("Authorization")
        hub.requests.append(SimpleNamespace(method=self.command, path=self.path, token=token))
        repository, _, rest = self.path[1:].partition("/resolve/")
        revision, _, name = rest.partition("/")
        commits = hub.repositories.get(repository, {})
        commit = next(reversed(commits), None) if revision == "main" else revision
        if hub.mode == "refusing":
            return self._answer(403, {})
        if token not in hub.accepted_tokens or commit not in commits:
            return self._answer(401, {"X-Error-Code": "RepoNotFound"})
        if not (commits[commit] / name).is_file():
            return self._answer(404, {"X-Error-Code": "EntryNotFound", "X-Repo-Commit": commit})
        data = (commits[commit] / name).read_bytes()
        digest = hashlib.sha1(data) if name.endswith(".json") else hashlib.sha256(data)
        self._answer(200, {"X-Repo-Commit": commit, "ETag": digest.hexdigest(), "Content-Length": len(data)})
        return data

    def do_GET(self):
        data, mode = self.do_HEAD() or b"", self.server.mode
        with suppress(ConnectionError):
            self.wfile.write({"spoilt": data[::-1], "cut": data[:-9], "stalling": data[:-9]}.get(mode, data))
            if mode == "stalling":
                self.rfile.read()
        if mode == "stalling":
            self.server.hung_up.set()

    def _answer(self, status, headers):
        self.send_response(status)
        for name, value in ({"Content-Length": 0} | headers).items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


class LocalHub(ThreadingHTTPServer):
    def __init__(self, cache):
        super().__init__(("127.0.0.1", 0), Handler)
        self.cache, self.repositories, self.requests = cache, {}, []
        self.mode, self.accepted_tokens, self.hung_up = "whole", {None}, threading.Event()

    def publish(self, repository, folder):
        """Returns the commit, which is now the newest."""
        commits = self.repositories.setdefault(repository, {})
        commit = hashlib.sha1(f"{repository} {len(commits)}".encode()).hexdigest()
        commits[commit] = folder
        return commit


@contextmanager
def local_hub(folder, monkeypatch):
    """This process and its children use it, with an empty cache and no token."""
    with LocalHub(folder / "hub") as hub:
        threading.Thread(target=hub.serve_forever, args=(0.01,), daemon=True).start()
        for name in ("HF_TOKEN", "HF_TOKEN_PATH", "HF_HUB_OFFLINE", "HF_HUB_DISABLE_TELEMETRY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{hub.server_port}")
        monkeypatch.setenv("HF_HOME", str(folder))
        monkeypatch.setenv("HF_HUB_CACHE", str(hub.cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield hub
        hub.shutdown()
