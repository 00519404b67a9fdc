# A user's block is compiled against these two headers, so the program carries them.
foreach(header tlm_block.h ../rtl/verilated_block.h)
  cmake_path(GET header STEM name)
  file(READ ${header} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
endforeach()
get_target_property(systemc_include i2e::systemc INTERFACE_INCLUDE_DIRECTORIES)
configure_file(block_kit.h.in block_kit.h @ONLY)

i2e_library(block UNITY
  SOURCES address_map.cpp axi_memory.cpp axi_pins.cpp block_builder.cpp bus_memory.cpp
          forked_design.cpp tlm_memory.cpp user_block.cpp
  USES i2e::rtl ${CMAKE_DL_LIBS})
target_include_directories(i2e_block PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(i2e_block PRIVATE i2e_verilated)
target_compile_options(i2e_block PRIVATE -O1 -include verilated.h)
