i2e_library(model UNITY SOURCES atomics.cpp interpreter.cpp mixed_sizes.cpp state.cpp wmm.cpp wmm_d.cpp wmm_s.cpp
            USES i2e::program)
