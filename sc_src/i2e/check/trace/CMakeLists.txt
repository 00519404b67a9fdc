i2e_library(trace
  SOURCES axe_reader.cpp elf_image.cpp picture.cpp program_trace.cpp race_meter.cpp
          trace_reader.cpp trace_writer.cpp
  USES i2e::program i2e::riscv)

if(I2E_PROGRAM)
  i2e_library(commits UNITY
    SOURCES commits/commit_log.cpp commits/fields.cpp commits/ibex.cpp commits/rocket.cpp
            commits/sail.cpp commits/spike.cpp commits/tracer.cpp commits/whisper.cpp
            commits/whisper_csv.cpp
    USES i2e::riscv)
endif()
