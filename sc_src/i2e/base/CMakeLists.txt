i2e_library(base UNITY
  SOURCES files.cpp finding.cpp input_error.cpp line_reader.cpp process.cpp supervised.cpp text_decoder.cpp)
