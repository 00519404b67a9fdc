# Headers that a release installed under another path. Each old path stays, and includes the new one.
set(former_dir ${i2e_BINARY_DIR}/former_headers)
set(former_headers
  black_box/black_box.h=check/black_box/black_box.h
  black_box/live.h=check/black_box/live/live.h
  black_box/options.h=check/black_box/options.h
  lockstep/lockstep.h=check/lockstep/lockstep.h
  platform/alarms.h=platform/scheduling/alarms.h
  platform/amo_log.h=platform/watching/amo_log.h
  platform/block.h=platform/scheduling/block.h
  platform/event_order.h=platform/scheduling/event_order.h
  platform/initiator_port.h=platform/sockets/initiator_port.h
  platform/monitor.h=platform/watching/monitor.h
  platform/payload.h=platform/sockets/payload.h
  platform/run_context.h=platform/scheduling/run_context.h
  platform/scheduler.h=platform/scheduling/scheduler.h
  platform/stage.h=platform/sockets/stage.h
  platform/target_port.h=platform/sockets/target_port.h
  platform/watchdog.h=platform/watching/watchdog.h
  program_check/program_checker.h=check/program/program_checker.h
  trace/trace_sink.h=check/trace/trace_sink.h
)
foreach(pair IN LISTS former_headers)
  string(REPLACE "=" ";" pair ${pair})
  list(POP_FRONT pair former current)
  file(CONFIGURE OUTPUT ${former_dir}/i2e/${former} CONTENT "#include \"i2e/${current}\"\n")
endforeach()
target_include_directories(i2e_platform INTERFACE $<BUILD_INTERFACE:${former_dir}>)
