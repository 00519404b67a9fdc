"""The program's commands, with their JSON as objects."""

from __future__ import annotations

import json
import os
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Union

from ._errors import ERRORS, NotDecided
from ._prefix import PROGRAM

Path = Union[str, "os.PathLike[str]"]
Option = Union[None, bool, int, range, Path, Sequence[Path]]

_STATUSES = {1: "failed", 2: "bad-input", 3: "undecided"}


@dataclass(frozen=True)
class State:
    """A final state, and whether it satisfies the test's condition."""

    state: str
    count: int
    satisfies: bool


@dataclass(frozen=True)
class Result:
    """What became of a test, a trace or a seed. The fields are those of `--json`."""

    name: str
    status: str
    verdict: str
    cause: str
    file: str = field(repr=False)
    explanation: str = field(repr=False)
    replay: str = field(repr=False)
    seed: int = field(repr=False)
    line: int = field(repr=False)
    log: str = field(repr=False)
    states: list[State] = field(repr=False)
    witness: str = field(repr=False)
    picture: str = field(repr=False)
    shrunk_size: int = field(repr=False)
    needs: str = field(repr=False)
    leaves_out: str = field(repr=False)
    coverage: dict[str, int] = field(repr=False)
    runs: int = field(repr=False)
    instructions: int = field(repr=False)
    seconds: float = field(repr=False)


def _result(values: dict[str, Any]) -> Result:
    values["states"] = [State(**state) for state in values["states"]]
    return Result(**{one.name: values[one.name] for one in fields(Result)})


def _words(name: str, value: Option) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if value is None or isinstance(value, bool):
        yield from [flag] if value else []
    elif isinstance(value, int):
        yield f"{flag}={value}"
    elif isinstance(value, range):
        if value.step != 1:
            raise ValueError(f"{name} takes a range with a step of 1")
        yield f"{flag}={value.start}..{value.stop - 1}"
    else:
        paths: Sequence[Path] = [value] if isinstance(value, (str, os.PathLike)) else value
        yield from (f"{flag}={os.fspath(path)}" for path in paths)


def _run(command: str, paths: Sequence[Path], options: dict[str, Option]) -> list[Result]:
    words = [word for name, value in options.items() for word in _words(name, value)]
    words += ["--", *(os.fspath(path) for path in paths)] if paths else []
    done = subprocess.run([str(PROGRAM), command, "--json", *words], capture_output=True, text=True, errors="replace")
    try:
        results = [_result(one) for one in json.loads(done.stdout)["results"]]
    except json.JSONDecodeError:
        results = []
    if done.returncode == 0:
        return results
    error = ERRORS.get(done.returncode, NotDecided)
    for result in results:
        if result.status == _STATUSES.get(done.returncode):
            raise error(f"{result.explanation}\n{result.witness}".strip(), result.cause, results)
    raise error(done.stderr.strip() or f"i2e ended with the code {done.returncode}", "", results)


def explore(*paths: Path, **options: Option) -> list[Result]:
    """`i2e explore`: the final states of litmus tests, as in `explore("mp.litmus", model="rvwmo")`.

    A keyword is an option: `True` is a flag, a `range` is `A..B`, and a list repeats the option.
    """
    return _run("explore", paths, options)


def check(*paths: Path, **options: Option) -> list[Result]:
    """`i2e check`: judges traces or logs, as in `check("spike.log", model="rvwmo")`."""
    return _run("check", paths, options)


def stress(**options: Option) -> list[Result]:
    """`i2e stress`: runs random programs, as in `stress(target="soc.toml", seeds=range(1, 21))`."""
    return _run("stress", (), options)
