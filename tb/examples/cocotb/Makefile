# make                           passes
# make COCOTB_PLUSARGS=+bug      fails
SIM ?= verilator
VERILOG_SOURCES := $(abspath ../rvfi/toy_hart.sv ../rvfi/toy_pair.sv)
COCOTB_TOPLEVEL := toy_pair
COCOTB_TEST_MODULES ?= test_ordering
BUILD_ARGS += CXX=$(CXX) LINK=$(CXX) AR=$(AR)

include $(shell cocotb-config --makefiles)/Makefile.sim
