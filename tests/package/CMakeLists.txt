# Each class of test_package.py is a test. All use the one prefix that the first installs.
function(i2e_package_test name class)
  add_test(NAME package_${name} COMMAND Python3::Interpreter -B -m unittest test_package.${class}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(package_${name} PROPERTIES TIMEOUT 600 ${ARGN} ENVIRONMENT
    "I2E_BUILD=${i2e_BINARY_DIR};CMAKE=${CMAKE_COMMAND};CC=${CMAKE_C_COMPILER};CXX=${CMAKE_CXX_COMPILER}")
endfunction()

# A program that was built without a sanitizer cannot load a library that was built with one.
if(I2E_INSTALL AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  i2e_package_test(install Install FIXTURES_SETUP prefix)
  i2e_package_test(scoreboard Scoreboard FIXTURES_REQUIRED prefix)
  i2e_package_test(manual Manual FIXTURES_REQUIRED prefix)
  i2e_package_test(icarus IcarusExample FIXTURES_REQUIRED prefix)
  if(I2E_SYSTEMC)
    i2e_package_test(verilator VerilatorExample FIXTURES_REQUIRED prefix)
    i2e_package_test(rvfi RvfiExample FIXTURES_REQUIRED prefix)
    i2e_package_test(monitor Monitor FIXTURES_REQUIRED prefix)
    i2e_package_test(program Program FIXTURES_REQUIRED prefix)
    i2e_package_test(tlm TlmExample FIXTURES_REQUIRED prefix)
    i2e_package_test(released Released FIXTURES_REQUIRED prefix)
    i2e_package_test(released_second ReleasedSecond FIXTURES_REQUIRED prefix)
    i2e_package_test(systemc_home SystemcHome FIXTURES_REQUIRED prefix)
    i2e_package_test(deb Deb FIXTURES_REQUIRED prefix)
    i2e_package_test(fetch_content FetchContent)
  endif()
endif()
