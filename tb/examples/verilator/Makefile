# make                 passes
# make ARGS=+bug       fails; bench.sv lists the other plusargs
# For an i2e outside the system's folders, set PKG_CONFIG_PATH to PREFIX/lib/pkgconfig.
DPI := $(shell pkg-config --variable=dpidir i2e)
LIBS := $(shell pkg-config --libs i2e) -Wl,-rpath,$(shell pkg-config --variable=libdir i2e)
SOURCES := $(DPI)/i2e_dpi_pkg.sv $(DPI)/i2e_event_monitor.sv toy_core.sv toy_probe.sv bench.sv

.PHONY: run
run: obj_dir/Vbench
	obj_dir/Vbench $(ARGS)

# The design is tiny, so optimising it would take longer than running it.
obj_dir/Vbench: $(SOURCES)
	verilator --binary -Wall --top-module bench $(SOURCES) -LDFLAGS "$(LIBS)" \
	    -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0 CXX=$(CXX) LINK=$(CXX) AR=$(AR)"
