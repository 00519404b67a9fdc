# cmake -DMODELS=V... -DFOLDER=DIR -P list_pins.cmake writes blocks.cpp, with a make_V... for each model.
cmake_minimum_required(VERSION 4.4)

foreach(model IN LISTS MODELS)
  file(READ ${FOLDER}/${model}.dir/${model}.h header)
  string(REGEX MATCHALL "VL_(IN|OUT)[0-9W]*\\(&[^)]*\\)" ports "${header}")
  list(JOIN ports ";\n" ports)
  string(APPEND includes "#include \"${model}.h\"\n")
  string(APPEND blocks "I2E_BLOCK_BEGIN(${model})\n${ports};\nI2E_BLOCK_END\n")
endforeach()
file(WRITE blocks.cpp "${includes}#define I2E_LIST_PINS\n#include \"rtl/verilated_block.h\"\n${blocks}")
