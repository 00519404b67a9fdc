i2e_library(judge UNITY
  SOURCES litmus_search.cpp log_check.cpp run_file.cpp trace_check.cpp witness_text.cpp
  USES i2e::black_box i2e::machine_search i2e::result)
