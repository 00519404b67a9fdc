#include <gtest/gtest.h>

#include <cstdlib>
#include <systemc>

#include "platform/elaborated.h"

std::vector<std::function<void()>>& i2e::testing::elaborations() {
  static std::vector<std::function<void()>> all;
  return all;
}

int sc_main(int argc, char** argv) {
  ::testing::InitGoogleTest(&argc, argv);
  sc_core::sc_report_handler::set_actions(sc_core::SC_WARNING, sc_core::SC_THROW);
  if (std::getenv("I2E_TEST_FEMTOSECONDS") != nullptr)
    sc_core::sc_set_time_resolution(1, sc_core::SC_FS);
  for (const auto& elaborate : i2e::testing::elaborations()) elaborate();
  return RUN_ALL_TESTS();
}

int main(int argc, char** argv) {
  setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
  return sc_core::sc_elab_and_sim(argc, argv);
}
