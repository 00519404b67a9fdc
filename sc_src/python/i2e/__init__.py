"""A reference model and scoreboard for multiprocessor memory ordering.

`Scoreboard` checks events as they come. `explore`, `check` and `stress` run the commands of those
names. `i2e.cocotb` has a monitor for RVFI.
"""

from ._commands import Result, State, check, explore, stress
from ._errors import BadInput, Error, NotDecided, Violation
from ._events import Event, Instruction
from ._prefix import PROGRAM
from ._scoreboard import Scoreboard

__all__ = [
    "PROGRAM",
    "BadInput",
    "Error",
    "Event",
    "Instruction",
    "NotDecided",
    "Result",
    "Scoreboard",
    "State",
    "Violation",
    "check",
    "explore",
    "stress",
]
