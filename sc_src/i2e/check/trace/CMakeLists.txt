i2e_library(trace
  SOURCES axe_reader.cpp commit_log.cpp elf_image.cpp picture.cpp program_trace.cpp race_meter.cpp
          trace_reader.cpp trace_writer.cpp
  USES i2e::program i2e::riscv)
