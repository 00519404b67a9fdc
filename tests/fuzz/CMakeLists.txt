# Every build compiles the targets, so that they cannot rot. Only an instrumented one links them.
add_library(i2e_fuzz_support STATIC support.cpp)
target_link_libraries(i2e_fuzz_support PUBLIC i2e::check i2e::litmus_search i2e::regression
                      i2e::target ${I2E_FMT})
target_include_directories(i2e_fuzz_support PUBLIC ${i2e_SOURCE_DIR}/tests)
target_compile_definitions(i2e_fuzz_support PUBLIC I2E_SOURCE_DIR="${i2e_SOURCE_DIR}")
i2e_warnings(i2e_fuzz_support)

foreach(name litmus trace order commits axe log small target assembly)
  if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
    add_executable(fuzz_${name} ${name}_fuzzer.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}_fuzzer.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE i2e_fuzz_support)
  i2e_warnings(fuzz_${name})
  add_dependencies(sanitized fuzz_${name})
endforeach()
