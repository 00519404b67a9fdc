i2e_library(trace
  SOURCES axe_reader.cpp picture.cpp trace_reader.cpp trace_writer.cpp
  USES i2e::program)
