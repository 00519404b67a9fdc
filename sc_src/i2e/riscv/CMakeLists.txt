i2e_library(riscv UNITY SOURCES decoder.cpp encoding.cpp retirement.cpp USES i2e::base)
