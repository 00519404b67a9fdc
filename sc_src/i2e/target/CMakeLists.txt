find_package(tomlplusplus REQUIRED)

i2e_library(target UNITY
  SOURCES assembler.cpp coverage.cpp image.cpp image_builder.cpp judge.cpp launcher.cpp layout.cpp records.cpp
          runner.cpp runtime.cpp target_design.cpp target_file.cpp target_setup.cpp translator.cpp
  USES i2e::black_box i2e::design i2e::riscv)
target_link_libraries(i2e_target PRIVATE tomlplusplus::tomlplusplus)
set_source_files_properties(target_file.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_UNITY_BUILD_INCLUSION ON)
