i2e_library(rvwmo_search UNITY
  SOURCES rvwmo/hart.cpp rvwmo/search.cpp rvwmo/terrain.cpp rvwmo/witness.cpp state_set.cpp
  USES i2e::program)

i2e_library(explore
  SOURCES model/foresight.cpp model/graph.cpp model/monitor.cpp model/normaliser.cpp
          model/operands.cpp model/persistent_set.cpp model/search.cpp model/witness.cpp
  USES i2e::model i2e::rvwmo_search)

i2e_library(machine_search UNITY
  SOURCES machine/key.cpp machine/moves.cpp machine/predictions.cpp machine/search.cpp
          machine/state.cpp machine/stepper.cpp machine/text.cpp
  USES i2e::explore i2e::machine)

if(I2E_PROGRAM)
  i2e_library(litmus_search UNITY
    SOURCES litmus_search.cpp log_check.cpp witness_text.cpp
    USES i2e::machine_search i2e::result i2e::trace)
endif()
