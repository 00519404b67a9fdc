find_package(tomlplusplus REQUIRED)

i2e_library(target UNITY
  SOURCES assembler.cpp coverage.cpp target_design.cpp target_file.cpp target_setup.cpp
          image/image.cpp image/image_builder.cpp image/layout.cpp image/runtime.cpp
          image/translator.cpp run/judge.cpp run/launcher.cpp run/records.cpp run/runner.cpp
  USES i2e::black_box i2e::design i2e::riscv)
target_link_libraries(i2e_target PRIVATE tomlplusplus::tomlplusplus)
set_source_files_properties(target_file.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_UNITY_BUILD_INCLUSION ON)
