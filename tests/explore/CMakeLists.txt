i2e_test(model_search
  SOURCES model/reduction_test.cpp model/search_test.cpp model/verdict_test.cpp
  USES i2e::test_support)
i2e_test(machine_search SOURCES machine/programming_rules_test.cpp machine/search_test.cpp
  USES i2e::machine_search i2e::test_support)
i2e_test(rvwmo_search SOURCES rvwmo/search_test.cpp USES i2e::test_support)
