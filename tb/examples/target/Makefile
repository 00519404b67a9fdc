# `make` builds obj_dir/Vtoy_system, which toy.toml and toy-bug.toml run.
obj_dir/Vtoy_system: toy_pkg.sv toy_system.sv toy_hart.sv
	verilator --binary -Wall -O3 --top-module toy_system $^ \
	    -MAKEFLAGS "OPT_FAST=-O2 CXX=$(CXX) LINK=$(CXX) AR=$(AR)"
