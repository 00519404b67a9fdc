i2e_test(program_check SOURCES program_checker_test.cpp USES i2e::test_support)
