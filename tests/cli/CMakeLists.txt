# Each test_NAME.py drives the built program as a user would.
file(GLOB cli_tests CONFIGURE_DEPENDS test_*.py)
if(NOT I2E_PLATFORM)
  list(FILTER cli_tests EXCLUDE REGEX "test_(block|buses|docs|farm|mutate|report|sim|stress)\\.py$")
endif()
foreach(script ${cli_tests})
  get_filename_component(module ${script} NAME_WE)
  string(REPLACE "test_" "cli_" name ${module})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest ${module}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT
    "I2E=$<TARGET_FILE:i2e>;I2E_SHARED_DIR=${I2E_SHARED_DIR};I2E_CORPUS_DIR=${I2E_CORPUS_DIR}")
endforeach()
