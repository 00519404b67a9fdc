# A user's C project. With I2E_SOURCE it pulls i2e in, and else it finds the installed package.
cmake_minimum_required(VERSION 3.22)
project(consumer C)

if(I2E_SOURCE)
  include(FetchContent)
  set(I2E_SYSTEMC OFF CACHE BOOL "")
  FetchContent_Declare(i2e SOURCE_DIR ${I2E_SOURCE})
  FetchContent_MakeAvailable(i2e)
else()
  find_package(i2e 0.1 REQUIRED COMPONENTS scoreboard ${MORE_COMPONENTS})
endif()
if(NOT EXISTS ${i2e_DPI_DIR}/i2e_monitor.sv OR NOT EXISTS ${i2e_RTL_DIR}/i2e_pkg.sv
   OR NOT EXISTS ${i2e_LITMUS_DIR}/paper/dekker.litmus)
  message(FATAL_ERROR "the package's folders are wrong")
endif()

add_executable(consumer consumer.c)
target_link_libraries(consumer PRIVATE i2e::scoreboard)
