i2e_library(riscv UNITY SOURCES decoder.cpp encoding.cpp USES i2e::base)
