i2e_library(block UNITY
  SOURCES address_map.cpp bus_memory.cpp bus_probe.cpp bus_rig.cpp model_block.cpp rtl_bus_memory.cpp
          tlm_memory.cpp user_block.cpp
  USES i2e::bus i2e::rtl i2e::verilog ${CMAKE_DL_LIBS})
target_link_libraries(i2e_block PRIVATE i2e_verilated)
target_compile_options(i2e_block PRIVATE -O1 -include verilated.h)
