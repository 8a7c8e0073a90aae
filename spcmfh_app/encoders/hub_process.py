"""Runs as a program of its own for `hub.py`, and answers each JSON line with one."""

import json
import os
import queue
import shutil
import sys
import threading
from typing import Any


def _answer(request: dict[str, Any], staging: str) -> dict[str, Any]:
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url

    file = {key: request[key] for key in ("repo_id", "filename", "revision")}
    token = None if request["with_token"] else False
    if request["download"]:
        # Unless forced, the client would copy a damaged file out of its cache.
        return {"path": hf_hub_download(**file, token=token, local_dir=staging, force_download=True)}
    found = get_hf_file_metadata(hf_hub_url(**file), token=token)
    return {"commit": found.commit_hash, "size": found.size, "etag": found.etag}


def _describe(error: BaseException) -> dict[str, Any]:
    """The client wraps the hub's answer in errors of its own, so their causes are searched too."""
    causes = [error]
    while cause := causes[-1].__cause__:
        causes.append(cause)
    responses = [response for cause in causes if (response := getattr(cause, "response", None)) is not None]
    is_local = isinstance(error, OSError) and error.errno and not isinstance(error, ConnectionError)
    return {
        "failure": repr(error),
        "status": responses[0].status_code if responses else None,
        "code": responses[0].headers.get("X-Error-Code") if responses else None,
        "errno": getattr(error, "errno", None) if is_local else None,
    }


def _serve(requests: queue.SimpleQueue[str], staging: str) -> None:
    while True:
        request = json.loads(requests.get())
        try:
            reply = _answer(request, staging)
        except Exception as error:  # the client and its transports share no base class
            reply = _describe(error)
        print(json.dumps(reply), flush=True)


def main(staging: str) -> None:
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()
    # Imported before standard input is waited for, which on Windows blocks the loading of some libraries.
    import huggingface_hub.file_download  # noqa: F401

    threading.Thread(target=_serve, args=(requests, staging), daemon=True).start()
    for line in sys.stdin:
        requests.put(line)
    # The application has died without ending this process.
    shutil.rmtree(staging, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1])
