i2e_test(platform
  SOURCES alarms_test.cpp amo_test.cpp base_protocol_test.cpp foreign_socket_test.cpp platform_test.cpp protocol_checker_test.cpp platform_design_test.cpp
          systemc_main.cpp
  USES i2e::platform_design i2e::rtl i2e::stress i2e_test_support)
set_target_properties(platform_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_test(NAME platform_at_femtoseconds COMMAND platform_test --gtest_brief=1 --gtest_filter=BaseProtocol*)
set_tests_properties(platform_at_femtoseconds PROPERTIES ENVIRONMENT I2E_TEST_FEMTOSECONDS=1)
