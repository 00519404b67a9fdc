i2e_test(target SOURCES encoding_test.cpp target_file_test.cpp USES i2e::target)
