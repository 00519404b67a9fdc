// The toy cluster with a classic Wishbone manager port.
module wishbone_system (
    input logic        clk_i,
    input logic        rst_i,
    input logic [31:0] boot_addr,
    input logic        bug,

    output logic        cyc_o,
    output logic        stb_o,
    output logic        we_o,
    output logic [31:0] adr_o,
    output logic [ 3:0] sel_o,
    output logic [31:0] dat_o,
    input  logic [31:0] dat_i,
    input  logic        ack_i
);
  assign cyc_o = stb_o;

  toy_cluster cluster (
      .clk_i(clk_i),
      .rst_ni(!rst_i),
      .boot_addr_i(boot_addr),
      .bug_i(bug),
      .valid_o(stb_o),
      .write_o(we_o),
      .address_o(adr_o),
      .data_o(dat_o),
      .bytes_o(sel_o),
      .done_i(ack_i),
      .data_i(dat_i)
  );
endmodule
