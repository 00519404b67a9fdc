i2e_test(program SOURCES dialect_test.cpp litmus_files_test.cpp litmus_syntax_test.cpp
         USES i2e::program)
set_target_properties(program_test PROPERTIES UNITY_BUILD ON)
i2e_test(log SOURCES log_test.cpp USES i2e::check i2e::litmus_search)
