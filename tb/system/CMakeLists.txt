i2e_embed(probe_source.inc ${CMAKE_CURRENT_SOURCE_DIR}/probe.S)
i2e_library(system UNITY
  SOURCES bench.cpp bench_run.cpp bring_up.cpp straps.cpp target_builder.cpp
  USES i2e::bus i2e::target i2e::verilog)
target_include_directories(i2e_system PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
