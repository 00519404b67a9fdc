add_executable(i2e
  batch.cpp bench_command.cpp block_command.cpp bugs_command.cpp check_command.cpp command_line.cpp common_options.cpp
  compare_command.cpp explore_command.cpp farm_command.cpp main.cpp mutate_command.cpp
  platform_module.cpp printer.cpp replay_command.cpp report_command.cpp search_options.cpp setup_options.cpp shrink_command.cpp sim_command.cpp
  stress_command.cpp table_command.cpp target_command.cpp)
add_executable(i2e::i2e ALIAS i2e)
target_include_directories(i2e PRIVATE ${i2e_SOURCE_DIR}/tb)
target_link_libraries(i2e PRIVATE i2e::check i2e::litmus_search i2e::report i2e::stress i2e::system
                      CLI11::CLI11 ${I2E_FMT} ${CMAKE_DL_LIBS})
target_compile_definitions(i2e PRIVATE I2E_VERSION="${PROJECT_VERSION}")
# Nothing here is hot, and only one file reads the large header of CLI11.
target_compile_options(i2e PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(command_line.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(i2e PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_target_properties(i2e PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${i2e_BINARY_DIR})
# A stored result is resumed only by the build that made it.
target_link_options(i2e PRIVATE LINKER:--build-id)
i2e_warnings(i2e)
if(I2E_LINKS_STATICALLY)
  target_link_options(i2e PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed)
endif()

if(I2E_PLATFORM)
  add_dependencies(i2e i2e_simulation)
  target_compile_definitions(i2e PRIVATE I2E_SIMULATION_MODULE="$<TARGET_FILE_NAME:i2e_simulation>")
  set_target_properties(i2e PROPERTIES BUILD_RPATH $<TARGET_FILE_DIR:i2e_simulation>)
endif()
