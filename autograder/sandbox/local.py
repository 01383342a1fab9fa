"""The sandbox's shell and judge in this very process, unconfined: for an instructor's own code."""

import builtins
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display

from autograder.files import write_files
from autograder.sandbox import judge_main, values
from autograder.sandbox.channel import Message
from autograder.sandbox.limits import Limits
from autograder.sandbox.shell import Shell, Transformer, add_to_path

_turn = threading.RLock()


class LocalShell(Shell):
    def run(self, source: str, room: int = 0, history: bool = True) -> tuple[Any, Any]:
        with _as_it_was():
            InteractiveShell._instance = self  # type: ignore[assignment]
            sys.modules["__main__"] = self.user_module
            vars(builtins).update(display=display, __IPYTHON__=True)
            result, error = super().run(source, room, history)
        if history and (pyplot := sys.modules.get("matplotlib.pyplot")):
            pyplot.close("all")
        if isinstance(error, KeyboardInterrupt):
            raise error
        return result, error

    def renew(self) -> "LocalShell":
        """Forgets the last notebook. Its functions keep their names, and can still be called."""
        self.init_create_namespaces()
        if self.execution_count > 1 and self.history_manager:
            self.history_manager.input_hist_parsed = self.history_manager.input_hist_raw = [""]
            self.history_manager.output_hist, self.execution_count = {}, 1
        self.init_user_ns()
        self.user_ns.update(exit=sys.exit, quit=sys.exit)
        self.input_transformer_manager = Transformer()
        self.input_transformers_post, self.ast_transformers = [], []
        self.init_events()
        return self

    def enable_matplotlib(self, gui: Any = None) -> tuple[None, str]:
        return None, "agg"

    def init_prompts(self) -> None:
        """Or libraries would take this whole program for an interactive one."""

    def init_virtualenv(self) -> None:
        pass

    def atexit_operations(self) -> None:
        pass


@contextmanager
def _as_it_was() -> Iterator[None]:
    before = InteractiveShell._instance, sys.modules["__main__"], sys.stdout, sys.stderr
    added = {"display", "__IPYTHON__"} - vars(builtins).keys()
    try:
        yield
    finally:
        InteractiveShell._instance, sys.modules["__main__"], sys.stdout, sys.stderr = before
        for name in added:
            vars(builtins).pop(name, None)


@cache
def _shell(role: str) -> LocalShell:
    with _as_it_was(), tempfile.TemporaryDirectory(prefix=f"popdyn-{role}-") as profile:
        return LocalShell(**LocalShell.options(profile))


@contextmanager
def shells(files: Mapping[str, bytes], draws: bool = False) -> Iterator[tuple[Shell, Shell]]:
    """A fresh one for the student's side and one for the judge's, in a folder with these files."""
    with _turn, _scratch(files) if files or draws else nullcontext():
        if draws:  # or `plt.show()` would open a window, and wait
            import matplotlib

            matplotlib.use("agg")
        yield _shell("student").renew(), _shell("judge").renew()


@contextmanager
def _scratch(files: Mapping[str, bytes]) -> Iterator[None]:
    path, known = list(sys.path), set(sys.modules)
    with tempfile.TemporaryDirectory(prefix="popdyn-") as folder, chdir(folder):
        write_files(Path(folder), files)
        add_to_path(folder)
        try:
            yield
        finally:
            for name in sys.modules.keys() - known:
                if folder + os.sep in repr(getattr(sys.modules[name], "__spec__", "")):
                    del sys.modules[name]
            sys.path[:] = path


class LocalJudge(judge_main.Judge):
    """What a test takes from the student by name still crosses as plain data."""

    def __init__(self, shell: Shell, answer: Callable[[str, bool], Any], opening: Message) -> None:
        super().__init__(shell, None, Limits(), opening)  # type: ignore[arg-type]
        self.answer = answer

    def fetch(self, name: str, exact: bool = False) -> Any:
        value = self.answer(name, exact)
        return self._carried(value) if exact else value

    def _carried(self, value: Any) -> Any:
        functions = {}

        def handle(function: Any) -> str:
            functions[name := str(id(function))] = function
            return name

        text = values.dump(value, self.limits, handle)
        return values.load(text, lambda name: partial(self._called, functions[name]))

    def _called(self, function: Any, /, *positional: Any, **named: Any) -> Any:
        text = values.dump((positional, named), self.limits, judge_main.no_functions)
        positional, named = values.load(text, str)
        return self._carried(function(*positional, **named))
