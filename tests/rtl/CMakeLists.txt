# SystemC's main comes last, since Verilator's header does not compile after <systemc>.
i2e_test(rtl
  SOURCES hmb_segment_test.cpp load_queue_test.cpp memory_bench_test.cpp store_buffer_test.cpp
          memory_platform_test.cpp ../platform/systemc_main.cpp
  USES i2e::rtl i2e_verilated i2e_test_support)
# For the sizes that the blocks were built with.
target_compile_definitions(rtl_test PRIVATE $<TARGET_PROPERTY:i2e_rtl,COMPILE_DEFINITIONS>)
set_target_properties(rtl_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_test(NAME synthesis COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/synthesize)
add_test(NAME synthesis_refuses_latch
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/synthesize ${CMAKE_CURRENT_SOURCE_DIR}/latch.sv)
set_tests_properties(synthesis_refuses_latch PROPERTIES
                     PASS_REGULAR_EXPRESSION "selection is not empty")
set_tests_properties(synthesis synthesis_refuses_latch PROPERTIES SKIP_RETURN_CODE 77)
