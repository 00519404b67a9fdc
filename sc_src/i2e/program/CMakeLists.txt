i2e_library(program UNITY
  SOURCES access_check.cpp hardware_log.cpp litmus_log.cpp litmus_paths.cpp litmus_reader.cpp
          litmus_test.cpp program.cpp reader/condition.cpp reader/dialect.cpp reader/draft.cpp
          reader/header.cpp reader/initial_state.cpp reader/known_accesses.cpp reader/lisa.cpp
          reader/riscv.cpp reader/riscv_stimulus.cpp reader/scanner.cpp reader/thread_builder.cpp
          reader/variables.cpp reader/x86.cpp
          reader/x86_flags.cpp reader/x86_mnemonics.cpp reader/x86_operand.cpp reader/x86_stack.cpp
  USES i2e::base)
