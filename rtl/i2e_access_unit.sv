// What one request does to one cell: its response, and the value that it writes.
`include "i2e_inject.svh"

module i2e_access_unit (
    `I2E_BUG_PORT
    input i2e_pkg::req_t  req_i,
    input i2e_pkg::word_t value_i,
    input i2e_pkg::tag_t  tag_i,
    input logic           reserved_i,  // the core holds a reservation on the cell

    output i2e_pkg::rsp_t  rsp_o,
    output logic           write_o,
    output i2e_pkg::word_t value_o
);

  logic is_amo, is_sc, reads;

  assign is_amo = req_i.kind == i2e_pkg::KindAmo;
  assign is_sc = req_i.kind == i2e_pkg::KindSc;
  assign reads = is_amo || req_i.kind == i2e_pkg::KindLoad || req_i.kind == i2e_pkg::KindLr;
  assign write_o = is_amo || req_i.kind == i2e_pkg::KindStore || (is_sc && reserved_i);
  assign rsp_o = {
    13'b0,
    is_amo,
    is_sc && !reserved_i,
    i2e_pkg::OriginMemory,
    req_i.core,
    req_i.slot,
    req_i.kind,
    is_amo ? value_o : 64'd0,
    reads ? tag_i : i2e_pkg::NoTag,
    reads ? value_i : 64'd0,
    req_i.address
  };

  logic unused;
  assign unused = ^{req_i.spare, req_i.tag};

  logic [63:0] mask, sign, left, right;

  always_comb begin
    value_o = req_i.data;
    mask = '0;
    sign = '0;
    left = '0;
    right = '0;
    if (is_amo) begin
      mask  = ~({64{1'b1}} << {req_i.size, 3'b0});
      sign  = mask ^ (mask >> 1);
      left  = value_i & mask;
      right = req_i.data & mask;
      case (req_i.op)
        i2e_pkg::OpAdd: value_o = (left + right) & mask;
        i2e_pkg::OpAnd: value_o = left & right;
        i2e_pkg::OpOr: value_o = left | right;
        i2e_pkg::OpXor: value_o = left ^ right;
        i2e_pkg::OpMin: value_o = (left ^ sign) < (right ^ sign) ? left : right;
        i2e_pkg::OpMax: value_o = (left ^ sign) < (right ^ sign) ? right : left;
        i2e_pkg::OpMinUnsigned: value_o = left < right ? left : right;
        i2e_pkg::OpMaxUnsigned: value_o = left < right ? right : left;
        i2e_pkg::OpCompareSwap: value_o = left == (req_i.compare & mask) ? right : value_i;
        default: value_o = right;
      endcase
      `I2E_INJECT(ccm_amo_carry_lost,
                  if (req_i.op == i2e_pkg::OpAdd) value_o[8] = left[8] ^ right[8])
    end
  end

endmodule
