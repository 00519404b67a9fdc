# Entries that each Verilated block is built with. A run may use fewer.
set(I2E_RTL_LOAD_QUEUE_DEPTH 32 CACHE STRING "Entries of the RTL load queue")
set(I2E_RTL_SEGMENT_DEPTH 16 CACHE STRING "Entries of an RTL segment of HMB")
set(I2E_RTL_STORE_BUFFER_DEPTH 16 CACHE STRING "Entries of the RTL store buffer")
set(I2E_RTL_REQUEST_BUFFER_DEPTH 16 CACHE STRING "Entries of an RTL request buffer")
set(I2E_RTL_MEMORY_CELLS 1024 CACHE STRING "Locations of the RTL memory, a power of two")
set(I2E_RTL_CACHE_SETS 4 CACHE STRING "Lines of an MSI cache, a power of two")
set(I2E_RTL_DIRECTORY_SETS 16 CACHE STRING "Lines of the MSI directory, a power of two")

# verilate() needs the package now. In a later build Verilator runs before CMake does, so the build
# needs a rule for it too.
set(make_bug_table ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/bug_table.cmake)
execute_process(COMMAND ${make_bug_table} WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
                COMMAND_ERROR_IS_FATAL ANY)
add_custom_command(OUTPUT bug_table.inc i2e_bug_pkg.sv COMMAND ${make_bug_table}
                   DEPENDS bugs.txt bug_table.cmake VERBATIM)

# verilate() compiles its runtime into the target, so all blocks share this one.
add_library(i2e_verilated STATIC bug_table.inc)
target_link_libraries(i2e_verilated PUBLIC ZLIB::ZLIB Threads::Threads)
set(trace TRACE_FST)
# verilated_block.h says why.
if(EXISTS ${VERILATOR_ROOT}/include/fstcpp)
  set(trace TRACE_VCD)
  file(GLOB fst_writer ${VERILATOR_ROOT}/include/fstcpp/*.cpp)
  target_sources(i2e_verilated PRIVATE ${fst_writer})
  target_include_directories(i2e_verilated PRIVATE ${LZ4_INCLUDE_DIR})
  target_link_libraries(i2e_verilated PUBLIC i2e::lz4)
endif()
target_compile_definitions(i2e_verilated PRIVATE VL_PRINTF=i2e_rtl_printf)
target_compile_options(i2e_verilated PRIVATE -w -include ${CMAKE_CURRENT_SOURCE_DIR}/rtl_printf.h)
set_target_properties(i2e_verilated PROPERTIES SYSTEM ON UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

# i2e_verilate(TOP SOURCES ... [ARGS ...]) adds the class V<TOP>.
function(i2e_verilate top)
  cmake_parse_arguments(ARG "" "" "SOURCES;ARGS" ${ARGN})
  verilate(i2e_verilated ${trace} TRACE_STRUCTS TOP_MODULE ${top} PREFIX V${top}
           SOURCES ${CMAKE_CURRENT_BINARY_DIR}/i2e_bug_pkg.sv ${ARG_SOURCES}
           INCLUDE_DIRS ${i2e_SOURCE_DIR}/rtl
           OPT_GLOBAL -O1
           VERILATOR_ARGS -Wall --assert -O3 --x-assign 0 --x-initial 0 -DI2E_BUGS ${ARG_ARGS})
  # Each of a model's many small files would spend seconds on Verilator's headers.
  get_target_property(sources i2e_verilated SOURCES)
  list(FILTER sources INCLUDE REGEX "/V${top}\\.dir/.*\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${top})
  list(FILTER sources INCLUDE REGEX "__(Trace|Slow)[^/]*$")
  set(cold_sources ${cold_sources} ${sources} PARENT_SCOPE)
  set(models ${models} V${top} PARENT_SCOPE)
endfunction()

set(rtl ${i2e_SOURCE_DIR}/rtl)
i2e_verilate(i2e_event_probe SOURCES i2e_event_probe.sv)
i2e_verilate(i2e_load_queue SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_load_queue.sv
             ARGS -GDepth=${I2E_RTL_LOAD_QUEUE_DEPTH})
i2e_verilate(i2e_hmb_segment SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_hmb_segment.sv
             ARGS -GDepth=${I2E_RTL_SEGMENT_DEPTH})
i2e_verilate(i2e_store_buffer SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_store_buffer.sv
             ARGS -GDepth=${I2E_RTL_STORE_BUFFER_DEPTH})
set(buffer -GDepth=${I2E_RTL_REQUEST_BUFFER_DEPTH})
set(cells -GCells=${I2E_RTL_MEMORY_CELLS})
set(packages ${rtl}/i2e_pkg.sv ${rtl}/i2e_msi_pkg.sv)
i2e_verilate(i2e_ccm SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_ccm.sv ARGS -GCores=4 ${buffer} ${cells})
i2e_verilate(i2e_msi SOURCES ${packages} ${rtl}/i2e_msi.sv
             ARGS -GCores=4 ${buffer} ${cells} -GCacheSets=${I2E_RTL_CACHE_SETS}
                  -GDirectorySets=${I2E_RTL_DIRECTORY_SETS})
# For more cores, cluster.cpp joins their parts.
i2e_verilate(i2e_request_buffer SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_request_buffer.sv ARGS ${buffer})
i2e_verilate(i2e_ccm_home SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_ccm_home.sv ARGS -GCores=64 ${cells})
i2e_verilate(i2e_msi_node SOURCES ${packages} ${rtl}/i2e_msi_node.sv
             ARGS ${buffer} -GSets=${I2E_RTL_CACHE_SETS})
i2e_verilate(i2e_msi_home SOURCES ${packages} ${rtl}/i2e_msi_home.sv
             ARGS -GCores=64 ${cells} -GSets=${I2E_RTL_DIRECTORY_SETS})

# Half of the generated code runs only once, or only for a waveform. Optimising it is slow and no use.
set_source_files_properties(${cold_sources} PROPERTIES HEADER_FILE_ONLY ON)
# Later Verilators refuse the headers of two models in one file, in case they are precompiled.
list(TRANSFORM cold_sources REPLACE "(.+)" "#undef VL_PCH_INCLUDED\n#include \"\\1\"\n" OUTPUT_VARIABLE includes)
list(JOIN includes "" includes)
file(CONFIGURE OUTPUT verilated_cold.cpp CONTENT "@includes@" @ONLY)
target_sources(i2e_verilated PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/verilated_cold.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/verilated_cold.cpp PROPERTIES COMPILE_OPTIONS -Og)

list(REMOVE_ITEM models Vi2e_event_probe)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/i2e_verilated.dir)
list(TRANSFORM models REPLACE "(.+)" "${generated}/\\1.dir/\\1.cpp" OUTPUT_VARIABLE model_files)
add_custom_command(OUTPUT blocks.cpp DEPENDS list_pins.cmake ${model_files} VERBATIM
                   COMMAND ${CMAKE_COMMAND} "-DMODELS=${models}" -DFOLDER=${generated}
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/list_pins.cmake)
target_sources(i2e_verilated PRIVATE blocks.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/blocks.cpp PROPERTIES
                            COMPILE_OPTIONS -O1 INCLUDE_DIRECTORIES ${i2e_SOURCE_DIR}/tb)

i2e_library(rtl UNITY
  SOURCES bugs.cpp clock.cpp cluster.cpp load_queue_pins.cpp msi_observer.cpp pair_bins.cpp
          rtl_block.cpp rtl_core.cpp rtl_hmb_segment.cpp rtl_memory.cpp rtl_model.cpp rtl_parts.cpp
          rtl_simulator.cpp rtl_store_buffer.cpp wave.cpp wave_files.cpp
  USES i2e::platform)
target_include_directories(i2e_rtl PUBLIC $<BUILD_INTERFACE:${i2e_SOURCE_DIR}/tb>)
target_include_directories(i2e_rtl PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(i2e_rtl PRIVATE i2e_verilated)
# Verilator's header does not compile after SystemC's.
target_compile_options(i2e_rtl PRIVATE -include verilated.h)
target_compile_definitions(i2e_rtl PRIVATE
  I2E_RTL_LOAD_QUEUE_DEPTH=${I2E_RTL_LOAD_QUEUE_DEPTH}
  I2E_RTL_SEGMENT_DEPTH=${I2E_RTL_SEGMENT_DEPTH}
  I2E_RTL_STORE_BUFFER_DEPTH=${I2E_RTL_STORE_BUFFER_DEPTH}
  I2E_RTL_REQUEST_BUFFER_DEPTH=${I2E_RTL_REQUEST_BUFFER_DEPTH}
  I2E_RTL_MEMORY_CELLS=${I2E_RTL_MEMORY_CELLS}
  I2E_RTL_CACHE_SETS=${I2E_RTL_CACHE_SETS}
  I2E_RTL_DIRECTORY_SETS=${I2E_RTL_DIRECTORY_SETS})
