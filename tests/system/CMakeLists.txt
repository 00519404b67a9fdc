# A target with caches, TLBs and planted bugs, for tests/cli/test_system.py.
add_executable(small_system caches.cpp hart.cpp load_store_unit.cpp main.cpp)
target_include_directories(small_system PRIVATE ${i2e_SOURCE_DIR}/tests)
i2e_warnings(small_system)
configure_file(system.toml . COPYONLY)
