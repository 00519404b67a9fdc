add_library(i2e_static_fmt STATIC static_fmt.cpp)
target_compile_options(i2e_static_fmt PRIVATE -O1)
target_include_directories(i2e_static_fmt SYSTEM PUBLIC $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)

i2e_library(base UNITY
  SOURCES address_range.cpp crash.cpp files.cpp finding.cpp input_error.cpp line_reader.cpp ordering_text.cpp
          process.cpp supervised.cpp text_decoder.cpp
  USES ${CMAKE_DL_LIBS})

if(I2E_PROGRAM)
  i2e_library(result SOURCES case_result.cpp USES i2e::base)
  target_link_libraries(i2e_result PRIVATE nlohmann_json::nlohmann_json)
  set_source_files_properties(case_result.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
