# A user's sources are compiled with these files, so the program carries them.
foreach(file ${i2e_SOURCE_DIR}/tb/block/tlm_block.h kit/model_abi.h kit/model_glue.cpp.in
             kit/model_prelude.h.in)
  cmake_path(GET file STEM name)
  file(READ ${file} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
if(I2E_PLATFORM)
  get_target_property(systemc_include i2e::systemc INTERFACE_INCLUDE_DIRECTORIES)
endif()
configure_file(kit/kit.h.in kit.h @ONLY)

i2e_library(verilog UNITY
  SOURCES block_builder.cpp members.cpp model.cpp model_builder.cpp recipe.cpp sites.cpp tools.cpp
          top_module.cpp
  USES i2e::result Threads::Threads ${CMAKE_DL_LIBS})
target_link_libraries(i2e_verilog PRIVATE nlohmann_json::nlohmann_json)
target_include_directories(i2e_verilog PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(i2e_verilog PRIVATE -O1)

if(NOT I2E_PLATFORM)
  return()
endif()

# It carries rtl/ too, to build that with coverage or with mutants.
file(GLOB own_sources CONFIGURE_DEPENDS ${i2e_SOURCE_DIR}/rtl/*)
i2e_embed(own_sources.inc ${own_sources})
i2e_library(mutants UNITY SOURCES mutants.cpp mutator.cpp own_recipes.cpp USES i2e::verilog)
target_include_directories(i2e_mutants PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(i2e_mutants PRIVATE -O1)
# For the sizes of the built-in blocks.
target_compile_definitions(i2e_mutants PRIVATE $<TARGET_PROPERTY:i2e_rtl,COMPILE_DEFINITIONS>)
