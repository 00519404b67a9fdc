add_subdirectory(design)

file(GLOB idioms CONFIGURE_DEPENDS idioms/*.cpp)
i2e_library(stress UNITY
  SOURCES candidates.cpp draft.cpp explained.cpp generator.cpp lowering.cpp needs.cpp replay.cpp
          saved_failure.cpp script.cpp script_json.cpp shrinker.cpp stress_run.cpp thread_writer.cpp
          triage.cpp usual_forms.cpp ${idioms}
  USES i2e::design)
target_link_libraries(i2e_stress PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(saved_failure.cpp script_json.cpp PROPERTIES COMPILE_OPTIONS -O1)
