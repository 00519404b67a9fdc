i2e_test(trace SOURCES axe_reader_test.cpp commit_log_test.cpp USES i2e::black_box i2e::commits)
