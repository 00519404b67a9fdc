add_library(i2e_random_run STATIC random_run.cpp)
target_include_directories(i2e_random_run PUBLIC ${i2e_SOURCE_DIR}/tests)
target_link_libraries(i2e_random_run PUBLIC i2e::base)
i2e_warnings(i2e_random_run)

add_executable(axe_trace axe_trace.cpp)
target_link_libraries(axe_trace PRIVATE i2e_random_run ${I2E_FMT})
i2e_warnings(axe_trace)

add_executable(meter meter.cpp)
i2e_warnings(meter)

i2e_test(black_box SOURCES black_box_test.cpp exactness_test.cpp live_test.cpp riscv_test.cpp
         USES i2e::black_box i2e::explore i2e::test_support i2e_random_run)
