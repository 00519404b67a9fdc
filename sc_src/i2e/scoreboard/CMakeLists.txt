# libi2e_scoreboard is loaded into other people's simulators, which bring their own, often older,
# C++ runtime. So it holds its own copy of fmt and of that runtime, and exports only the C ABI.
add_library(i2e_scoreboard SHARED c_api.cpp dpi.cpp edge.cpp live_run.cpp reported.cpp session.cpp
            ../base/finding.cpp ../base/ordering_text.cpp ../check/trace/race_meter.cpp
            ../check/trace/trace_writer.cpp)
# The session inlines lockstep's path of an event, so that is compiled again.
get_target_property(sources i2e_lockstep SOURCES)
list(TRANSFORM sources PREPEND ../check/lockstep/)
target_sources(i2e_scoreboard PRIVATE ${sources} $<TARGET_OBJECTS:i2e_black_box> $<TARGET_OBJECTS:i2e_riscv>)
add_library(i2e::scoreboard ALIAS i2e_scoreboard)
target_include_directories(i2e_scoreboard PUBLIC $<BUILD_INTERFACE:${i2e_SOURCE_DIR}/sc_src>)
target_compile_definitions(i2e_scoreboard PRIVATE I2E_VERSION="${PROJECT_VERSION}")
target_compile_options(i2e_scoreboard PRIVATE $<$<CONFIG:Release>:-O3>)
target_link_libraries(i2e_scoreboard PRIVATE $<BUILD_LOCAL_INTERFACE:i2e_static_fmt>)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(i2e_scoreboard PRIVATE -static-libstdc++ -static-libgcc LINKER:--gc-sections
                    LINKER:--version-script=${exports})
# The ABI only grows, so SOVERSION stays whatever the project's version is.
set_target_properties(i2e_scoreboard PROPERTIES
  SOVERSION 0 VERSION ${PROJECT_VERSION} LINK_DEPENDS ${exports}
  LIBRARY_OUTPUT_DIRECTORY ${i2e_BINARY_DIR} UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
i2e_warnings(i2e_scoreboard)
