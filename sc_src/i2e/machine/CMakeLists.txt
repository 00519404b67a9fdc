i2e_library(machine UNITY
  SOURCES ccm.cpp coverage.cpp load_queue.cpp memory.cpp processor.cpp rob.cpp
          store_buffer.cpp topology.cpp value_profile.cpp
  USES i2e::program)
