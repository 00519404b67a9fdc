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

  i2e_pkg::rsp_t plain_rsp;

  assign plain_rsp = i2e_pkg::response_to(
      req_i, reads ? value_i : 64'd0, reads ? tag_i : i2e_pkg::NoTag, i2e_pkg::OriginMemory
  );

  always_comb begin
    rsp_o = plain_rsp;
    rsp_o.failed = is_sc && !reserved_i;
    rsp_o.tells = is_amo;
    rsp_o.written = is_amo ? value_o : '0;
  end

  logic [63:0] mask, sign, left, right;
  logic less, less_unsigned;

  assign mask = ~({64{1'b1}} << {req_i.size, 3'b0});
  assign sign = mask ^ (mask >> 1);
  assign left = value_i & mask;
  assign right = req_i.data & mask;
  assign less = (left ^ sign) < (right ^ sign);
  assign less_unsigned = left < right;

  always_comb begin
    value_o = req_i.data;
    if (is_amo) begin
      case (req_i.op)
        i2e_pkg::OpAdd: value_o = (left + right) & mask;
        i2e_pkg::OpAnd: value_o = left & right;
        i2e_pkg::OpOr: value_o = left | right;
        i2e_pkg::OpXor: value_o = left ^ right;
        i2e_pkg::OpMin: value_o = less ? left : right;
        i2e_pkg::OpMax: value_o = less ? right : left;
        i2e_pkg::OpMinUnsigned: value_o = less_unsigned ? left : right;
        i2e_pkg::OpMaxUnsigned: value_o = less_unsigned ? right : left;
        i2e_pkg::OpCompareSwap: value_o = left == (req_i.compare & mask) ? right : value_i;
        default: value_o = right;
      endcase
      `I2E_INJECT(ccm_amo_carry_lost,
                  if (req_i.op == i2e_pkg::OpAdd) value_o[8] = left[8] ^ right[8])
    end
  end

endmodule
