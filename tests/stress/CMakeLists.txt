i2e_test(stress SOURCES own_design_test.cpp USES i2e::stress)
