add_subdirectory(design)

i2e_library(stress UNITY
  SOURCES generator.cpp lowering.cpp saved_failure.cpp script.cpp shrinker.cpp steering.cpp
          stimulus.cpp stress_run.cpp
  USES i2e::design)
target_link_libraries(i2e_stress PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(saved_failure.cpp PROPERTIES COMPILE_OPTIONS -O1)
