# cmake -DPROGRAM=... -DVERSION=... -P manual.cmake writes i2e.1 from docs/i2e.1.in. The section of
# each command comes from its --help, so the two cannot disagree.
cmake_minimum_required(VERSION 4.4)

execute_process(COMMAND ${PROGRAM} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "\n  [a-z]+  " names "${help}")
list(TRANSFORM names STRIP)

foreach(name IN LISTS names)
  execute_process(COMMAND ${PROGRAM} ${name} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  # Characters that roff would read, or would set as something that a shell does not take.
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  string(REPLACE "`" "\\(ga" text "${text}")
  string(REGEX REPLACE "\nUsage: ([^\n]*)" ".\n.PP\n\\\\fB\\1\\\\fR" text "${text}")
  string(REGEX REPLACE "\n\n(Positionals|Options):" "" text "${text}")
  string(REGEX REPLACE "\n\nExamples:(.*)" "\n.PP\nExamples:\n.RS\n.EX\\1.EE\n.RE\n" text "${text}")
  string(REPLACE "\n  i2e " "\ni2e " text "${text}")
  # An option's help follows after two spaces or more, on its line or the next.
  string(REGEX REPLACE "\n   +" "  " text "${text}")
  string(REGEX REPLACE "\n  (([^ \n]+ )*[^ \n]+)  +" "\n.TP\n\\\\fB\\1\\\\fR\n\\\\&" text "${text}")
  string(APPEND COMMANDS ".SS i2e ${name}\n${text}")
endforeach()

string(STRIP "${COMMANDS}" COMMANDS)
file(READ ${CMAKE_CURRENT_LIST_DIR}/../../docs/i2e.1.in page)
string(CONFIGURE "${page}" page @ONLY)
file(WRITE i2e.1 "${page}")
