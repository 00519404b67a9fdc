add_executable(lockstep_benchmark lockstep_benchmark.cpp)
target_link_libraries(lockstep_benchmark PRIVATE i2e::scoreboard benchmark::benchmark)
i2e_warnings(lockstep_benchmark)

add_executable(live_benchmark live_benchmark.cpp)
target_link_libraries(live_benchmark PRIVATE i2e::black_box i2e_random_run ${I2E_FMT})
i2e_warnings(live_benchmark)

if(NOT I2E_PLATFORM)
  return()
endif()

add_executable(sim_benchmark sim_benchmark.cpp)
target_link_libraries(sim_benchmark PRIVATE i2e::rtl i2e_verilated i2e::stress benchmark::benchmark)
target_compile_definitions(sim_benchmark PRIVATE I2E_SOURCE_DIR="${i2e_SOURCE_DIR}")
i2e_warnings(sim_benchmark)

add_executable(live_bugs_benchmark live_bugs_benchmark.cpp)
target_link_libraries(live_bugs_benchmark PRIVATE i2e::regression i2e::rtl i2e::stress ${I2E_FMT})
i2e_warnings(live_bugs_benchmark)
