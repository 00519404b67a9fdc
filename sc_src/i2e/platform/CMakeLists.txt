i2e_library(platform UNITY
  SOURCES ccm_module.cpp memory_bridge.cpp memory_module.cpp parts.cpp platform.cpp
          processor_module.cpp protocol_checker.cpp segment_module.cpp store_buffer_module.cpp
          tree_router.cpp scheduling/block.cpp scheduling/event_order.cpp scheduling/scheduler.cpp
          sockets/initiator_port.cpp sockets/payload.cpp sockets/target_port.cpp
          watching/amo_log.cpp watching/monitor.cpp watching/spin_watch.cpp watching/watchdog.cpp
  USES i2e::machine i2e::program_checker i2e::systemc)
