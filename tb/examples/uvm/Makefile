# make                 passes
# make ARGS=+bug       fails
# Set UVM_HOME to the folder with src/uvm_pkg.sv. For an i2e outside the system's folders, set
# PKG_CONFIG_PATH to PREFIX/lib/pkgconfig.
ifndef UVM_HOME
$(error set UVM_HOME to the folder with src/uvm_pkg.sv)
endif
DPI := $(shell pkg-config --variable=dpidir i2e)
UVM := $(shell pkg-config --variable=uvmdir i2e)
LIBS := $(shell pkg-config --libs i2e) -Wl,-rpath,$(shell pkg-config --variable=libdir i2e)
SOURCES := $(UVM_HOME)/src/uvm_pkg.sv $(DPI)/i2e_dpi_pkg.sv $(UVM)/i2e_rvfi_if.sv \
    $(UVM)/i2e_uvm_pkg.sv ../rvfi/toy_hart.sv ../rvfi/toy_pair.sv bench.sv

# UVM ends a simulation in the same way whatever it has reported.
.PHONY: run
run: obj_dir/Vbench
	obj_dir/Vbench +UVM_NO_RELNOTES $(ARGS) | tee run.log
	@test "$$(grep -Ec '^UVM_(ERROR|FATAL) : +0$$' run.log)" = 2

# UVM is large and the run is short, so optimising would take longer than it saves.
obj_dir/Vbench: $(SOURCES)
	verilator --binary -j 0 -Wno-fatal -Wno-lint -Wno-style --top-module bench +define+UVM_NO_DPI \
	    +incdir+$(UVM_HOME)/src +incdir+$(UVM) $(SOURCES) -LDFLAGS "$(LIBS)" \
	    -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0 CXX=$(CXX) LINK=$(CXX) AR=$(AR)"
