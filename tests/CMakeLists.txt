find_package(GTest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

set(I2E_SHARED_DIR "${i2e_SOURCE_DIR}/../shared" CACHE PATH
    "Folder with corpus.tar.xz; the tests that need it are skipped where it is absent")
set(I2E_CORPUS_DIR "${CMAKE_CURRENT_BINARY_DIR}/corpus")
if(EXISTS "${I2E_SHARED_DIR}/corpus.tar.xz" AND NOT EXISTS "${I2E_CORPUS_DIR}")
  file(ARCHIVE_EXTRACT INPUT "${I2E_SHARED_DIR}/corpus.tar.xz" DESTINATION "${I2E_CORPUS_DIR}")
endif()

# What scripts/sanitize runs.
add_custom_target(sanitized)

# i2e_test(NAME SOURCES ... USES ...) makes the GoogleTest program NAME_test.
function(i2e_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  target_include_directories(${name}_test PRIVATE ${i2e_SOURCE_DIR}/tests)
  target_link_libraries(${name}_test PRIVATE ${ARG_USES} GTest::gmock_main fmt::fmt)
  target_compile_definitions(${name}_test PRIVATE I2E_SOURCE_DIR="${i2e_SOURCE_DIR}"
                             I2E_CORPUS_DIR="${I2E_CORPUS_DIR}")
  # The libraries do the work; optimising the tests themselves only slows the build.
  target_compile_options(${name}_test PRIVATE -O0)
  i2e_warnings(${name}_test)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 LABELS googletest)
  add_dependencies(sanitized ${name}_test)
endfunction()

add_subdirectory(support)
add_subdirectory(base)
add_subdirectory(program)
add_subdirectory(model)
add_subdirectory(machine)
add_subdirectory(trace)
add_subdirectory(lockstep)
add_subdirectory(black_box)
add_subdirectory(scoreboard)
add_subdirectory(explore)
add_subdirectory(stress)
add_subdirectory(layout)
add_subdirectory(package)
add_subdirectory(bench)
add_subdirectory(fuzz)
if(I2E_SYSTEMC)
  add_subdirectory(platform)
  add_subdirectory(rtl)
  add_subdirectory(cli)
endif()
