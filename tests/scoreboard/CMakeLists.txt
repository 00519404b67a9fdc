i2e_test(scoreboard SOURCES api_test.cpp edge_test.cpp instruction_test.cpp rvfi_test.cpp USES i2e::scoreboard i2e::test_support
         ${CMAKE_DL_LIBS})
set_target_properties(scoreboard_test PROPERTIES UNITY_BUILD ON)
