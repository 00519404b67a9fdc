#pragma once

// Takes the place of printf in Verilator's runtime, so that the text of a failed assertion goes
// into the run's report, and any other to standard error.
extern "C" int i2e_rtl_printf(const char* format, ...) __attribute__((format(printf, 1, 2)));
