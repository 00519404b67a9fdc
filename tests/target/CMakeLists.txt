i2e_test(target SOURCES target_file_test.cpp USES i2e::target)
