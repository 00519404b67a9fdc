add_subdirectory(trace)
add_subdirectory(lockstep)
add_subdirectory(black_box)
add_subdirectory(program)

if(I2E_PROGRAM)
  i2e_library(check UNITY SOURCES run_file.cpp trace_check.cpp unpack.cpp
              USES i2e::black_box i2e::commits i2e::result)
  target_include_directories(i2e_check SYSTEM PRIVATE ${ZSTD_INCLUDE_DIR})
  target_link_libraries(i2e_check PRIVATE ZLIB::ZLIB ${ZSTD_LIBRARY})
endif()
