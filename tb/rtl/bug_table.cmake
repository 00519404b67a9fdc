# cmake -P bug_table.cmake makes bug_table.inc and i2e_bug_pkg.sv from bugs.txt, in the working
# folder, so that C++ and RTL number the bugs alike.
cmake_minimum_required(VERSION 4.4)

file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/bugs.txt bug_lines REGEX "^[a-z]")
set(code 0)
foreach(line IN LISTS bug_lines)
  math(EXPR code "${code} + 1")
  if(NOT line MATCHES "^([^ ]+) +([^ ]+) +((ccm-vp,?|ccm-d,?|hmb,?)+) +(.+)$")
    message(FATAL_ERROR "bugs.txt: expected NAME BLOCK MACHINE,... DESCRIPTION in: ${line}")
  endif()
  string(REPLACE "-" "_" identifier ${CMAKE_MATCH_1})
  string(REPLACE "-" "_" machines ${CMAKE_MATCH_3})
  string(REPLACE "," ", Machine::" machines ${machines})
  string(APPEND bug_rows "{${code}, \"${CMAKE_MATCH_1}\", \"${CMAKE_MATCH_2}\", "
                         "{Machine::${machines}}, R\"(${CMAKE_MATCH_5})\"},\n")
  string(APPEND bug_codes "  localparam logic [7:0] ${identifier} = 8'd${code};\n")
endforeach()
file(CONFIGURE OUTPUT bug_table.inc CONTENT "${bug_rows}" @ONLY)
file(CONFIGURE OUTPUT i2e_bug_pkg.sv CONTENT
     "package i2e_bug_pkg;\n  // verilator lint_off UNUSEDPARAM\n${bug_codes}endpackage\n")
