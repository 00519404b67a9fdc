"""Has slang, the strict open front end, compile what its arguments name."""
import shlex
import sys

from pyslang.driver import Driver

driver = Driver()
driver.addStandardArgs()
is_read = driver.parseCommandLine(shlex.join(["slang", *sys.argv[1:]])) and driver.processOptions()
sys.exit(0 if is_read and driver.parseAllSources() and driver.runFullCompilation(quiet=True) else 1)
