// The toy cluster with an AHB-Lite manager port.
module ahb_system (
    input logic        HCLK,
    input logic        HRESETn,
    input logic [31:0] boot_addr,
    input logic        bug,

    output logic [ 1:0] HTRANS,
    output logic [31:0] HADDR,
    output logic        HWRITE,
    output logic [ 2:0] HSIZE,
    output logic [31:0] HWDATA,
    input  logic        HREADY,
    input  logic [31:0] HRDATA
);
  logic valid, has_data_phase;
  logic [31:0] address;
  logic [ 3:0] bytes;

  assign HTRANS = {valid && !has_data_phase, 1'b0};
  assign HADDR = address | (bytes[0] ? 0 : bytes[1] ? 1 : bytes[2] ? 2 : 3);
  assign HSIZE = &bytes ? 2 : &bytes[1:0] || &bytes[3:2] ? 1 : 0;

  always_ff @(posedge HCLK) has_data_phase <= HRESETn && (HREADY ? HTRANS[1] : has_data_phase);

  toy_cluster cluster (
      .clk_i(HCLK),
      .rst_ni(HRESETn),
      .boot_addr_i(boot_addr),
      .bug_i(bug),
      .valid_o(valid),
      .write_o(HWRITE),
      .address_o(address),
      .data_o(HWDATA),
      .bytes_o(bytes),
      .done_i(has_data_phase && HREADY),
      .data_i(HRDATA)
  );
endmodule
