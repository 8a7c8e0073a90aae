"""The log file that both programs write unexpected errors to."""

import logging
import warnings
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from spcmfh_app.locations import home_folder


def log_file() -> Path:
    return home_folder() / "spcmfh.log"


def start_log() -> None:
    # What these say of damaged metadata and of styles names no file, and changes no pixel or cell.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.TiffImagePlugin|openpyxl\.")
    path = log_file()
    logging.raiseExceptions = False  # a full disk must not turn one error into two
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    handler = RotatingFileHandler(path, maxBytes=2**20, backupCount=1, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger = logging.getLogger("spcmfh_app")
    for old in logger.handlers:
        old.close()
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
