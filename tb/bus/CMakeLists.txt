i2e_library(bus UNITY
  SOURCES ahb.cpp axi.cpp axi_driver.cpp axi_server.cpp litedram.cpp memory.cpp names.cpp
          port_finder.cpp sram.cpp surroundings.cpp wiring.cpp wishbone.cpp
  USES i2e::base)
target_include_directories(i2e_bus PUBLIC $<BUILD_INTERFACE:${i2e_SOURCE_DIR}/tb>)
