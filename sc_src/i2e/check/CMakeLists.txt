add_subdirectory(trace)
add_subdirectory(lockstep)
add_subdirectory(black_box)
add_subdirectory(program)

if(I2E_PROGRAM)
  i2e_library(check UNITY SOURCES run_file.cpp trace_check.cpp USES i2e::black_box i2e::result)
endif()
