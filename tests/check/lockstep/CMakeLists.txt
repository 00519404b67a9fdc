i2e_test(lockstep
  SOURCES agreement_test.cpp lockstep_test.cpp mixed_size_test.cpp
  USES i2e::test_support)
