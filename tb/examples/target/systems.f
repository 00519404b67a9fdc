// The cluster, and a top module for each bus.
toy_pkg.sv
toy_hart.sv
toy_cluster.sv
axi_lite_system.sv
axi_system.sv
ahb_system.sv
wishbone_system.sv
litedram_system.sv
