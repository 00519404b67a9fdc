i2e_library(design UNITY
  SOURCES features.cpp litmus_run.cpp setup.cpp
  USES i2e::explore i2e::result i2e::trace)
