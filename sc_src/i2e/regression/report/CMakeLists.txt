i2e_library(report UNITY
  SOURCES findings.cpp junit.cpp markup.cpp page.cpp page_failures.cpp page_runs.cpp render.cpp
          report.cpp summary.cpp
  USES i2e::regression)
target_link_libraries(i2e_report PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(i2e_report PRIVATE $<$<CONFIG:Release>:-O1>)
