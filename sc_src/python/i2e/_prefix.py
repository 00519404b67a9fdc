"""Where the package keeps the program and the library."""

from pathlib import Path

PREFIX = Path(__file__).resolve().parent / "prefix"
PROGRAM = PREFIX / "bin/i2e"
LIBRARY = PREFIX / "lib/libi2e_scoreboard.so"
