i2e_library(regression UNITY
  SOURCES litmus_files.cpp plan.cpp result_log.cpp slurm.cpp stored_run.cpp thread_pool.cpp
          worker_pool.cpp
  USES i2e::program i2e::result Threads::Threads)
target_link_libraries(i2e_regression PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(result_log.cpp PROPERTIES COMPILE_OPTIONS -O1)

add_subdirectory(report)
