i2e_library(black_box UNITY
  SOURCES black_box.cpp deadlock.cpp estimate.cpp explanation.cpp huge_pages.cpp i2e_order.cpp
          live.cpp matching.cpp past.cpp performs.cpp order_graph.cpp paths.cpp recording.cpp riscv_order.cpp schedule.cpp
          search.cpp search_orders.cpp search_sources.cpp search_states.cpp search_values.cpp
          shrink.cpp splitting.cpp timeline.cpp trace.cpp wording.cpp
  USES i2e::lockstep)
