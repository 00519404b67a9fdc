cmake_minimum_required(VERSION 4.4)
project(i2e VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Reference model and scoreboard for multiprocessor memory ordering")

set(I2E_SYSTEMC ON CACHE STRING "Build the parts that need SystemC and Verilator: ON, OFF or AUTO")
option(I2E_PROGRAM "Build the program, which needs CLI11, nlohmann/json and toml++" ON)
option(I2E_STANDALONE "Without those parts, have the program need only the C library" OFF)
option(I2E_TESTS "Build the tests and benchmarks" OFF)
option(I2E_WERROR "Treat compiler warnings as errors" OFF)
option(I2E_INSTALL "Make the install rules" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2" CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 23)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The static libraries go into shared ones, ours and those of users' simulators.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
# Else a flattened function takes in all that its virtual calls might reach, and is slow to compile.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-devirtualize-speculatively>)
# Without this, GCC 16.2 destroys the temporaries of a range-for that `?:` or `||` never made.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-range-for-ext-temps>)

include(scripts/cmake/dependencies.cmake)

function(i2e_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                         $<$<BOOL:${I2E_WERROR}>:-Werror>)
endfunction()

# i2e_library(NAME [UNITY] SOURCES ... [USES ...]) makes the static library i2e_NAME, alias i2e::NAME.
# With UNITY its files are one translation unit, which reads headers once and inlines across them.
function(i2e_library name)
  cmake_parse_arguments(ARG "UNITY" "" "SOURCES;USES" ${ARGN})
  add_library(i2e_${name} STATIC ${ARG_SOURCES})
  add_library(i2e::${name} ALIAS i2e_${name})
  target_include_directories(i2e_${name} PUBLIC $<BUILD_INTERFACE:${i2e_SOURCE_DIR}/sc_src>)
  # The installed headers ask no more of a user's bench.
  target_compile_features(i2e_${name} PUBLIC cxx_std_20)
  target_link_libraries(i2e_${name} PUBLIC ${ARG_USES} PRIVATE ${I2E_FMT})
  i2e_warnings(i2e_${name})
  if(ARG_UNITY)
    set_target_properties(i2e_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

# Writes a row {NAME, TEXT} for each file, for a source to include.
function(i2e_embed output)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source FILENAME name)
    file(READ ${source} text)
    string(APPEND rows "{\"${name}\", R\"source(${text})source\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  endforeach()
  file(CONFIGURE OUTPUT ${output} CONTENT "@rows@" @ONLY)
endfunction()

add_subdirectory(sc_src/i2e)
if(I2E_PROGRAM)
  add_subdirectory(tb/bus)
  add_subdirectory(tb/system)
endif()
if(I2E_PLATFORM)
  include(scripts/cmake/former_headers.cmake)
  add_subdirectory(tb/rtl)
  if(I2E_PROGRAM)
    add_subdirectory(tb/block)
  endif()
endif()

# What find_package(i2e) sets, for a project that pulls this one in.
if(NOT PROJECT_IS_TOP_LEVEL)
  set(i2e_DPI_DIR ${i2e_SOURCE_DIR}/tb/dpi CACHE INTERNAL "")
  set(i2e_UVM_DIR ${i2e_SOURCE_DIR}/tb/uvm CACHE INTERNAL "")
  set(i2e_RTL_DIR ${i2e_SOURCE_DIR}/rtl CACHE INTERNAL "")
  set(i2e_LITMUS_DIR ${i2e_SOURCE_DIR}/litmus CACHE INTERNAL "")
endif()

if(I2E_INSTALL)
  include(scripts/cmake/install.cmake)
endif()

if(I2E_TESTS)
  if(NOT I2E_PROGRAM)
    message(FATAL_ERROR "The tests need the program: turn I2E_PROGRAM on, or I2E_TESTS off.")
  endif()
  enable_testing()
  add_subdirectory(tests)
endif()
