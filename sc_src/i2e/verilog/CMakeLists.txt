# A user's block is compiled against these two headers, so the program carries them.
foreach(header ${i2e_SOURCE_DIR}/tb/block/tlm_block.h ${i2e_SOURCE_DIR}/tb/rtl/verilated_block.h)
  cmake_path(GET header STEM name)
  file(READ ${header} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
endforeach()
get_target_property(systemc_include i2e::systemc INTERFACE_INCLUDE_DIRECTORIES)
configure_file(block_kit.h.in block_kit.h @ONLY)

# It carries rtl/ too, to build that with coverage or with mutants.
file(GLOB own_sources CONFIGURE_DEPENDS ${i2e_SOURCE_DIR}/rtl/*)
i2e_embed(own_sources.inc ${own_sources})

i2e_library(verilog UNITY
  SOURCES block_builder.cpp mutants.cpp mutator.cpp own_recipes.cpp sites.cpp
  USES i2e::base Threads::Threads)
target_include_directories(i2e_verilog PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(i2e_verilog PRIVATE -O1)
# For the sizes of the built-in blocks.
target_compile_definitions(i2e_verilog PRIVATE $<TARGET_PROPERTY:i2e_rtl,COMPILE_DEFINITIONS>)
