i2e_library(lockstep UNITY
  SOURCES cells.cpp checker.cpp lockstep.cpp report_reads.cpp report_writes.cpp source.cpp state.cpp
          wording.cpp
  USES i2e::trace)
