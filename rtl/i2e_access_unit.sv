// What one request does to its doubleword: its response, and what it leaves there.
//
// A doubleword has the tag of its last write, and the lanes that are older than that.
`include "i2e_inject.svh"

module i2e_access_unit (
    `I2E_BUG_PORT
    input i2e_pkg::req_t        req_i,
    input i2e_pkg::word_t       value_i,
    input i2e_pkg::tag_t        tag_i,
    input logic           [7:0] older_i,
    input logic                 reserved_i,  // the core holds a reservation on these bytes

    output i2e_pkg::rsp_t        rsp_o,
    output logic                 write_o,
    output i2e_pkg::word_t       value_o,
    output logic           [7:0] older_o
);

  logic is_amo, is_sc, reads;
  logic [2:0] offset;
  logic [7:0] lanes;
  logic [63:0] mask, sign, left, right, written, replaced;

  assign is_amo = req_i.kind == i2e_pkg::KindAmo;
  assign is_sc = req_i.kind == i2e_pkg::KindSc;
  assign reads = is_amo || req_i.kind == i2e_pkg::KindLoad || req_i.kind == i2e_pkg::KindLr;
  assign write_o = is_amo || req_i.kind == i2e_pkg::KindStore || (is_sc && reserved_i);
  assign offset = i2e_pkg::offset_of(req_i.address[2:0], req_i.size);
  assign lanes = i2e_pkg::lanes_of(offset, req_i.size);
  assign older_o = ~lanes;
  assign mask = i2e_pkg::mask_of(req_i.size);
  assign sign = mask ^ (mask >> 1);
  assign left = value_i >> {offset, 3'b0} & mask;
  assign right = req_i.data & mask;
  assign rsp_o = {
    9'b0,
    req_i.size,
    is_amo,
    is_sc && !reserved_i,
    i2e_pkg::OriginMemory,
    req_i.core,
    req_i.slot,
    req_i.kind,
    is_amo ? written : 64'd0,
    reads && (lanes & older_i) == '0 ? tag_i : i2e_pkg::NoTag,
    reads ? left : 64'd0,
    req_i.address
  };

  logic unused;
  assign unused = ^{req_i.spare, req_i.merged, req_i.tag};

  always_comb begin
    written = right;
    if (is_amo) begin
      case (req_i.op)
        i2e_pkg::OpAdd: written = (left + right) & mask;
        i2e_pkg::OpAnd: written = left & right;
        i2e_pkg::OpOr: written = left | right;
        i2e_pkg::OpXor: written = left ^ right;
        i2e_pkg::OpMin: written = (left ^ sign) < (right ^ sign) ? left : right;
        i2e_pkg::OpMax: written = (left ^ sign) < (right ^ sign) ? right : left;
        i2e_pkg::OpMinUnsigned: written = left < right ? left : right;
        i2e_pkg::OpMaxUnsigned: written = left < right ? right : left;
        i2e_pkg::OpCompareSwap: written = left == (req_i.compare & mask) ? right : left;
        default: written = right;
      endcase
      `I2E_INJECT(ccm_amo_carry_lost,
                  if (req_i.op == i2e_pkg::OpAdd) written[8] = left[8] ^ right[8])
    end
    replaced = mask << {offset, 3'b0};
    `I2E_INJECT(ccm_byte_write_clears_neighbour, if (req_i.size == 1) replaced |= replaced << 8)
    value_o = value_i & ~replaced | written << {offset, 3'b0};
  end

endmodule
