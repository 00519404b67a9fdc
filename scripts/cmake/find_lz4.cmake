# Makes the target i2e::lz4, where there is that library.
find_path(LZ4_INCLUDE_DIR lz4.h)
find_library(LZ4_LIBRARY lz4)
if(LZ4_INCLUDE_DIR AND LZ4_LIBRARY AND NOT TARGET i2e::lz4)
  add_library(i2e::lz4 UNKNOWN IMPORTED GLOBAL)
  set_target_properties(i2e::lz4 PROPERTIES IMPORTED_LOCATION ${LZ4_LIBRARY})
endif()
