i2e_test(stress SOURCES generator_test.cpp idiom_test.cpp own_design_test.cpp usual_forms_test.cpp USES i2e::stress)
