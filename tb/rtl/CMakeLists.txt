find_package(verilator REQUIRED HINTS $ENV{VERILATOR_ROOT})
find_package(ZLIB REQUIRED)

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
target_compile_definitions(i2e_verilated PRIVATE VL_PRINTF=i2e_rtl_printf)
target_compile_options(i2e_verilated PRIVATE -w -include ${CMAKE_CURRENT_SOURCE_DIR}/rtl_printf.h)
set_target_properties(i2e_verilated PROPERTIES SYSTEM ON UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

# i2e_verilate(TOP SOURCES ... [ARGS ...]) adds the class V<TOP>.
function(i2e_verilate top)
  cmake_parse_arguments(ARG "" "" "SOURCES;ARGS" ${ARGN})
  verilate(i2e_verilated TRACE_FST TRACE_STRUCTS TOP_MODULE ${top} PREFIX V${top}
           SOURCES ${CMAKE_CURRENT_BINARY_DIR}/i2e_bug_pkg.sv ${ARG_SOURCES}
           INCLUDE_DIRS ${i2e_SOURCE_DIR}/rtl
           OPT_GLOBAL -O1
           VERILATOR_ARGS -Wall --assert -O3 --x-assign 0 --x-initial 0 -DI2E_BUGS ${ARG_ARGS})
  # Each of a model's many small files would spend seconds on Verilator's headers.
  get_target_property(sources i2e_verilated SOURCES)
  list(FILTER sources INCLUDE REGEX "/V${top}\\.dir/.*\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${top})
endfunction()

set(rtl ${i2e_SOURCE_DIR}/rtl)
i2e_verilate(i2e_event_probe SOURCES i2e_event_probe.sv)
i2e_verilate(i2e_load_queue SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_load_queue.sv
             ARGS -GDepth=${I2E_RTL_LOAD_QUEUE_DEPTH})
i2e_verilate(i2e_hmb_segment SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_hmb_segment.sv
             ARGS -GDepth=${I2E_RTL_SEGMENT_DEPTH})
i2e_verilate(i2e_store_buffer SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_store_buffer.sv
             ARGS -GDepth=${I2E_RTL_STORE_BUFFER_DEPTH})
i2e_verilate(i2e_request_buffer SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_request_buffer.sv
             ARGS -GDepth=${I2E_RTL_REQUEST_BUFFER_DEPTH})
i2e_verilate(i2e_ccm_memory SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_ccm_memory.sv
             ARGS -GCores=64 -GCells=${I2E_RTL_MEMORY_CELLS})
i2e_verilate(i2e_msi_cache SOURCES ${rtl}/i2e_pkg.sv ${rtl}/i2e_msi_pkg.sv ${rtl}/i2e_msi_cache.sv
             ARGS -GDepth=${I2E_RTL_REQUEST_BUFFER_DEPTH} -GSets=${I2E_RTL_CACHE_SETS})
i2e_verilate(i2e_msi_directory SOURCES ${rtl}/i2e_msi_pkg.sv ${rtl}/i2e_msi_directory.sv
             ARGS -GCores=64 -GSets=${I2E_RTL_DIRECTORY_SETS} -GCells=${I2E_RTL_MEMORY_CELLS})

i2e_library(rtl UNITY
  SOURCES bugs.cpp event_probe.cpp rtl_block.cpp rtl_parts.cpp rtl_simulator.cpp
          rtl_hmb_segment.cpp rtl_load_queue.cpp rtl_store_buffer.cpp
          msi_log.cpp rtl_ccm.cpp rtl_msi.cpp
  USES i2e::platform)
target_include_directories(i2e_rtl PUBLIC $<BUILD_INTERFACE:${i2e_SOURCE_DIR}/tb>)
target_include_directories(i2e_rtl PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(i2e_rtl PRIVATE i2e_verilated)
target_compile_definitions(i2e_rtl PRIVATE
  I2E_RTL_LOAD_QUEUE_DEPTH=${I2E_RTL_LOAD_QUEUE_DEPTH}
  I2E_RTL_SEGMENT_DEPTH=${I2E_RTL_SEGMENT_DEPTH}
  I2E_RTL_STORE_BUFFER_DEPTH=${I2E_RTL_STORE_BUFFER_DEPTH}
  I2E_RTL_REQUEST_BUFFER_DEPTH=${I2E_RTL_REQUEST_BUFFER_DEPTH}
  I2E_RTL_MEMORY_CELLS=${I2E_RTL_MEMORY_CELLS}
  I2E_RTL_CACHE_SETS=${I2E_RTL_CACHE_SETS}
  I2E_RTL_DIRECTORY_SETS=${I2E_RTL_DIRECTORY_SETS})
