i2e_library(black_box
  SOURCES black_box.cpp deadlock.cpp estimate.cpp explanation.cpp huge_pages.cpp matching.cpp
          order_graph.cpp paths.cpp recording.cpp schedule.cpp search_orders.cpp search_sources.cpp
          shrink.cpp trace.cpp wording.cpp
  USES i2e::lockstep)
