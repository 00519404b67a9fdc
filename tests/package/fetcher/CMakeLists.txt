# A user's project that builds the example `tlm` against i2e from the git repository at I2E_URL.
cmake_minimum_required(VERSION 3.22)
project(fetcher CXX)

include(FetchContent)
set(I2E_PROGRAM OFF)
FetchContent_Declare(i2e GIT_REPOSITORY ${I2E_URL} GIT_TAG main)
FetchContent_MakeAvailable(i2e)

add_executable(own_memory ${i2e_SOURCE_DIR}/tb/examples/tlm/main.cpp)
target_link_libraries(own_memory PRIVATE i2e::platform i2e::rtl)
