i2e_library(program_checker
  SOURCES program_checker.cpp program_checker_report.cpp
  USES i2e::black_box)
