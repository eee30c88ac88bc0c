"""A progress bar, in a notebook or at a terminal."""

from __future__ import annotations

import sys
from typing import Any

from ._api import Message, enum_words

_WIDTH = 24


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Progress:
    """Shows a job's events, and leaves nothing behind."""

    def __init__(self, quiet: bool) -> None:
        self._notebook = not quiet and in_notebook()
        self._terminal = not (quiet or self._notebook) and bool(sys.stderr and sys.stderr.isatty())
        self._handle: Any = None
        self._shown: tuple[int, str] | None = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._handle:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)
        elif self._terminal and self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def show(self, event: Message) -> None:
        step = (event.progress, "stage") if event.progress.stage else (event, "state")
        percent, stage = round(100 * event.progress.fraction), enum_words(*step).lower()
        if self._shown == (percent, stage):
            return
        self._shown = percent, stage
        bar = f"[{'#' * (_WIDTH * percent // 100):{_WIDTH}}] {percent:3} % {stage}"
        if self._terminal:
            print(f"\r{bar}\x1b[K", end="", file=sys.stderr, flush=True)
        elif self._notebook:
            # Plain HTML, which needs no widget extension.
            html = f'<progress max="100" value="{percent}"></progress> {percent} % {stage}'
            forms = {"text/html": html, "text/plain": bar}
            if self._handle:
                self._handle.update(forms, raw=True)
            else:
                self._handle = sys.modules["IPython"].display.display(
                    forms, raw=True, display_id=True
                )
