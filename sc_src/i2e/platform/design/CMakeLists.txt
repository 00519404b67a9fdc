i2e_library(platform_design UNITY
  SOURCES coverage_bins.cpp forked_design.cpp platform_design.cpp
  USES i2e::design i2e::platform)

add_library(i2e_simulation MODULE block_trials.cpp platform_setup.cpp)
target_link_libraries(i2e_simulation PRIVATE i2e::block i2e::mutants i2e::platform_design i2e::stress ${I2E_FMT})
target_link_options(i2e_simulation PRIVATE LINKER:-Bsymbolic-functions LINKER:--build-id)
i2e_warnings(i2e_simulation)
