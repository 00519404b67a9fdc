// The MSI caches' inclusive, direct-mapped directory, and the memory behind it.
//
// A request that other copies are in the way of sends probes, and is granted in the cycle after the
// last answer. Until then every other request to that set is turned away.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_msi_directory #(
    parameter  int unsigned Cores = 4,
    parameter  int unsigned Sets  = 4,  // a power of two, at least 2
    parameter  int unsigned Cells = 8,
    localparam int unsigned SetW  = $clog2(Sets)
) (
    `I2E_BUG_PORT
    input logic clk_i,
    input logic rst_ni,

    // The message must stay until the cycle of ready_o.
    input  logic                  message_valid_i,
    output logic                  ready_o,
    input  i2e_msi_pkg::message_t message_i,
    input  i2e_msi_pkg::line_t    line_i,
    output logic                  turned_away_o,

    output logic                  [Cores-1:0] receivers_o,
    output i2e_msi_pkg::message_t             message_o,
    output i2e_msi_pkg::line_t                line_o,

    output logic               resuming_o,  // a set is free again
    output logic               note_valid_o,
    output i2e_msi_pkg::note_t note_o
);

  localparam int unsigned Low = i2e_msi_pkg::LineLow;

  logic [3*Sets-1:0] state_q;
  logic [63:Low] address_q[Sets];
  logic [Cores-1:0] holders_q[Sets], awaited_q[Sets];
  logic [73:Low] asker_q[Sets], resumed_q;  // core, kind and address of the request that probed

  logic [63:Low] address;
  logic [5:0] core;
  logic [3:0] kind;
  logic [SetW-1:0] set;
  logic [2:0] state;
  logic [Cores-1:0] sender, holders, awaited;
  logic valid, looked_up, working, busy, present, getting, putting, acking, from_owner;

  assign valid = resuming_o || message_valid_i;
  assign working = valid && looked_up;
  assign ready_o = looked_up && !resuming_o;
  assign {core, kind, address} =
      resuming_o ? resumed_q : {message_i.core, message_i.kind, message_i.address};
  assign set = address[Low+:SetW] ^ address[9+:SetW] ^ address[12+:SetW] ^ address[17+:SetW];
  assign state = state_q[3*set+:3];
  assign sender = Cores'(1) << core;
  assign holders = state == i2e_msi_pkg::DirI ? '0 : holders_q[set];
  assign awaited = awaited_q[set];
  assign busy = state > i2e_msi_pkg::DirM;
  assign present = state != i2e_msi_pkg::DirI && address_q[set] == address;
  assign getting = !busy && (kind == i2e_msi_pkg::MsgGetS || kind == i2e_msi_pkg::MsgGetM);
  assign putting = !busy && kind == i2e_msi_pkg::MsgPut;
  assign acking = kind == i2e_msi_pkg::MsgProbeAck;
  assign from_owner = present && state == i2e_msi_pkg::DirM && holders == sender;

  // The copies that must go, or lose the right to write, before a Get is granted.
  logic [Cores-1:0] in_the_way, holders_d, awaited_d;
  logic [3:0] send;
  logic [2:0] next;
  logic probing, write_back;

  always_comb begin
    in_the_way = present ? holders & ~sender : holders;
    if (present && state == i2e_msi_pkg::DirS && kind == i2e_msi_pkg::MsgGetS) in_the_way = '0;
  end
  assign probing = getting && in_the_way != '0;

  always_comb begin
    next = state;
    holders_d = holders;
    awaited_d = awaited;
    send = i2e_msi_pkg::MsgData;
    receivers_o = '0;

    if (probing) begin
      receivers_o = in_the_way;
      awaited_d   = in_the_way;
      if (state == i2e_msi_pkg::DirS) begin
        send = i2e_msi_pkg::MsgInvalidate;
        next = i2e_msi_pkg::DirSI;
      end else if (present && kind == i2e_msi_pkg::MsgGetS) begin
        send = i2e_msi_pkg::MsgDowngrade;
        next = i2e_msi_pkg::DirMS;
      end else begin
        send = i2e_msi_pkg::MsgRecall;
        next = i2e_msi_pkg::DirMI;
      end
    end else if (getting) begin
      receivers_o = sender;
      holders_d = holders | sender;
      next = kind == i2e_msi_pkg::MsgGetS ? i2e_msi_pkg::DirS : i2e_msi_pkg::DirM;
    end else if (putting) begin
      send = i2e_msi_pkg::MsgPutAck;
      receivers_o = sender;
      if (present) holders_d = holders & ~sender;
      if (holders_d == '0) next = i2e_msi_pkg::DirI;
    end else if (acking) begin
      awaited_d = awaited_d & ~sender;
      if (state != i2e_msi_pkg::DirMS) holders_d = holders & ~sender;
      `I2E_INJECT(msi_sharer_forgotten, holders_d = holders & ~sender)
      if (awaited_d == '0) next = holders_d == '0 ? i2e_msi_pkg::DirI : i2e_msi_pkg::DirS;
    end
    if (!working) receivers_o = '0;
  end

  // A Put that a probe has overtaken is stale: its data came with the probe's answer.
  always_comb begin
    write_back = acking || (putting && from_owner);
    `I2E_INJECT(msi_stale_writeback, write_back = acking || putting)
  end

  i2e_cell_store #(
      .Cells(Cells),
      .Width(i2e_msi_pkg::DataW),
      .Low  (Low)
  ) cells (
      .clk_i,
      .rst_ni,
      .valid_i(valid),
      .ready_o(looked_up),
      .address_i(address),
      .data_o(line_o),
      .write_i(write_back && message_i.dirty),
      .data_i(line_i)
  );

  assign message_o = {28'b0, send, probing ? address_q[set] : address, Low'(0)};
  assign turned_away_o = busy && !acking;
  assign note_valid_o = working;
  assign note_o = {
    7'b0,
    turned_away_o,
    probing && !present,
    putting && message_i.dirty && !from_owner,
    core,
    send,
    kind,
    4'(next),
    4'(state),
    address,
    Low'(0)
  };

  always_ff @(posedge clk_i) begin
    if (working) begin
      state_q[3*set+:3] <= next;
      holders_q[set] <= holders_d;
      awaited_q[set] <= awaited_d;
      if (probing) asker_q[set] <= {core, kind, address};
      else if (getting) address_q[set] <= address;
      resuming_o <= acking && busy && awaited_d == '0;
      if (acking) resumed_q <= asker_q[set];
    end
    if (!rst_ni) begin
      state_q <= '0;
      resuming_o <= 1'b0;
    end
  end

  logic unused;
  assign unused = ^{message_i.spare, message_i.spare_offset};

  `I2E_ASSERT(OneOwner, state != i2e_msi_pkg::DirM || $onehot(holders))
  `I2E_ASSERT(AcksWhatWasProbed,
              !(valid && acking) || (busy && present && (awaited & sender) != '0))
  `I2E_ASSERT(OwnerAsksForNothing, !(valid && getting && from_owner))

endmodule
