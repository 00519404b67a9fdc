i2e_library(platform UNITY
  SOURCES amo_log.cpp block.cpp ccm_module.cpp event_order.cpp initiator_port.cpp memory_bridge.cpp memory_module.cpp monitor.cpp parts.cpp
          payload.cpp platform.cpp processor_module.cpp protocol_checker.cpp scheduler.cpp
          segment_module.cpp spin_watch.cpp store_buffer_module.cpp target_port.cpp tree_router.cpp watchdog.cpp
  USES i2e::machine i2e::program_checker i2e::systemc)

if(I2E_PROGRAM)
  i2e_library(platform_design UNITY SOURCES coverage_bins.cpp platform_design.cpp USES i2e::design i2e::platform)
endif()
