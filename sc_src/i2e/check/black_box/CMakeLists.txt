i2e_library(black_box UNITY
  SOURCES black_box.cpp huge_pages.cpp graph/i2e_order.cpp graph/order_graph.cpp graph/paths.cpp
          graph/riscv_order.cpp input/initial_values.cpp input/matching.cpp input/recording.cpp input/splitting.cpp
          input/trace.cpp live/live.cpp live/past.cpp live/performs.cpp report/explanation.cpp
          report/unmatched.cpp report/wording.cpp search/deadlock.cpp search/estimate.cpp search/orders.cpp
          search/schedule.cpp search/search.cpp search/shrink.cpp search/sources.cpp
          search/states.cpp search/timeline.cpp search/values.cpp
  USES i2e::lockstep)
