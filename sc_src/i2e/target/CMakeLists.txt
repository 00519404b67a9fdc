# The program carries its runtime as text.
file(GLOB runtime_sources CONFIGURE_DEPENDS runtime/*.S)
i2e_embed(runtime_sources.inc ${runtime_sources})

i2e_library(target UNITY
  SOURCES coverage.cpp isa.cpp target_design.cpp target_features.cpp target_file.cpp target_setup.cpp
          image/image.cpp image/image_builder.cpp image/layout.cpp image/memory_map.cpp image/spellings.cpp
          image/translator.cpp run/bench_report.cpp run/first_run.cpp run/judge.cpp run/launcher.cpp run/records.cpp
          run/runner.cpp runtime/runtime.cpp
  USES i2e::assembler i2e::black_box i2e::design Threads::Threads)
target_include_directories(i2e_target PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(i2e_target SYSTEM PRIVATE ${TOML_INCLUDE_DIR})
set_source_files_properties(target_file.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_UNITY_BUILD_INCLUSION ON)
