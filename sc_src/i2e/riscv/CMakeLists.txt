i2e_library(riscv UNITY
  SOURCES decoder.cpp encoding.cpp follow/doubts.cpp follow/follower.cpp follow/hart.cpp
          follow/host.cpp follow/scalar_access.cpp follow/wide_access.cpp isa.cpp
  USES i2e::base)

# Apart, since the scoreboard's library needs none of it.
if(I2E_PROGRAM)
  i2e_library(assembler UNITY
    SOURCES assembler.cpp source/expression.cpp source/instructions.cpp source/source_reader.cpp
            source/statements.cpp
    USES i2e::riscv)
endif()
