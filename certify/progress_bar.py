"""How progress is shown: as a bar in a terminal or a notebook, or as lines in a log."""

import html
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

from certify import progress
from certify.notation import printable

QUIET_SECONDS = 0.7  # work that ends sooner shows no bar
_NOTEBOOK_SECONDS = 0.2  # between two messages to a notebook
_LOG_SECONDS = 10.0  # between two lines about one stage


class _Bar(Protocol):
    def show(self, stage: str, done: int, total: int | None) -> None: ...

    def close(self) -> None: ...


class _TerminalBar:
    def __init__(self) -> None:
        from rich import console, progress

        self.stage = ""
        self.bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(text_format_no_percentage="{task.completed}"),
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )
        self.bar.start()

    def show(self, stage: str, done: int, total: int | None) -> None:
        if stage != self.stage:
            for task in self.bar.task_ids:
                self.bar.remove_task(task)
            self.bar.add_task(printable(stage), total=total)
            self.stage = stage
        self.bar.update(self.bar.task_ids[0], completed=done, total=total)

    def close(self) -> None:
        self.bar.stop()


class _NotebookBar:
    """One output that is replaced in place. Rich's bar would need ipywidgets for that."""

    def __init__(self) -> None:
        self.output = sys.modules["IPython.display"].DisplayHandle()
        self.output.display({"text/plain": ""}, raw=True)
        self.shown = -math.inf

    def show(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() < self.shown + _NOTEBOOK_SECONDS:
            return
        self.shown = time.monotonic()
        words = _in_words(stage, done, total)
        extent = f' value="{done}" max="{total}"' if total else ""
        bar = f"<progress{extent}></progress> {html.escape(words)}"
        self.output.update({"text/plain": words, "text/html": bar}, raw=True)

    def close(self) -> None:
        self.output.update({"text/plain": ""}, raw=True)


class _LogLines:
    """For a stream on which nothing can be redrawn."""

    def __init__(self) -> None:
        self.shown: dict[str, float] = {}

    def show(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() >= self.shown.get(stage, -math.inf) + _LOG_SECONDS:
            self.shown[stage] = time.monotonic()
            _print(_in_words(stage, done, total))

    def close(self) -> None:
        pass


def _in_words(stage: str, done: int, total: int | None) -> str:
    return f"{printable(stage)}: {f'{done / total:.0%}' if total else f'{done:,}'}"


def _print(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


class _Display:
    """A bar once the work has proved long, and each warning once."""

    def __init__(self, new_bar: Callable[[], _Bar] | None, say: Callable[[str], None]) -> None:
        self.new_bar = new_bar
        self.say = say
        self.started = time.monotonic()
        self.warned: set[str] = set()
        self.bar: _Bar | None = None

    def advance(self, stage: str, done: int, total: int | None) -> None:
        if self.bar is None:
            if self.new_bar is None or time.monotonic() < self.started + QUIET_SECONDS:
                return
            self.bar = self.new_bar()
        self.bar.show(stage, done, total)

    def warn(self, text: str) -> None:
        if text not in self.warned:
            self.warned.add(text)
            self.say(f"Warning: {text}")


@contextmanager
def _showing(display: _Display) -> Iterator[None]:
    try:
        with progress.listening(display):
            yield
    finally:
        if display.bar is not None:
            display.bar.close()


def on_a_terminal(say: Callable[[str], None]) -> AbstractContextManager[None]:
    """For the commands: a bar if standard error is a terminal. Warnings go to `say`."""
    return _showing(_Display(_TerminalBar if sys.stderr.isatty() else None, say))


def on_request() -> AbstractContextManager[None]:
    """For `progress=True`: whichever form suits the place where Python runs."""
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _showing(_Display(_NotebookBar, _print))
    return _showing(_Display(_TerminalBar if sys.stderr.isatty() else _LogLines, _print))
