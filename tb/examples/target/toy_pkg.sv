package toy_pkg;
  // What an AMO writes.
  function automatic logic [31:0] combine(logic [4:0] amo, logic [31:0] a, logic [31:0] b);
    case (amo)
      5'b00000: return a + b;
      5'b00100: return a ^ b;
      5'b01000: return a | b;
      5'b01100: return a & b;
      5'b10000: return $signed(a) < $signed(b) ? a : b;
      5'b10100: return $signed(a) < $signed(b) ? b : a;
      5'b11000: return a < b ? a : b;
      5'b11100: return a < b ? b : a;
      default:  return b;
    endcase
  endfunction
endpackage
