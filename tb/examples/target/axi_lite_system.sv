// The toy cluster with an AXI4-Lite manager port.
module axi_lite_system (
    input logic        aclk,
    input logic        aresetn,
    input logic [31:0] boot_addr,
    input logic        bug,

    output logic        m_awvalid,
    input  logic        m_awready,
    output logic [31:0] m_awaddr,
    output logic        m_wvalid,
    input  logic        m_wready,
    output logic [31:0] m_wdata,
    output logic [ 3:0] m_wstrb,
    input  logic        m_bvalid,
    output logic        m_bready,
    output logic        m_arvalid,
    input  logic        m_arready,
    output logic [31:0] m_araddr,
    input  logic        m_rvalid,
    output logic        m_rready,
    input  logic [31:0] m_rdata
);
  logic valid, write, is_addressed, has_data;

  assign m_awvalid = valid && write && !is_addressed;
  assign m_wvalid = valid && write && !has_data;
  assign m_arvalid = valid && !write && !is_addressed;
  assign m_awaddr = m_araddr;
  assign m_bready = 1;
  assign m_rready = 1;

  wire done = m_bvalid || m_rvalid;

  always_ff @(posedge aclk) begin
    is_addressed <= valid && !done && (is_addressed || (write ? m_awready : m_arready));
    has_data <= valid && !done && (has_data || m_wready);
  end

  toy_cluster cluster (
      .clk_i(aclk),
      .rst_ni(aresetn),
      .boot_addr_i(boot_addr),
      .bug_i(bug),
      .valid_o(valid),
      .write_o(write),
      .address_o(m_araddr),
      .data_o(m_wdata),
      .bytes_o(m_wstrb),
      .done_i(done),
      .data_i(m_rdata)
  );
endmodule
