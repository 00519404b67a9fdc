i2e_test(base SOURCES compiler_test.cpp line_reader_test.cpp USES i2e::base)
