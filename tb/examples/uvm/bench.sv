// The two harts of ../rvfi under the UVM scoreboard. Plusargs: +seed=N, +model=NAME, +bug.
// With +idle the harts stay in reset, and with +gap the scoreboard misses an instruction.
`include "uvm_macros.svh"

module bench;
  import uvm_pkg::*;
  import i2e_uvm_pkg::*;

  logic clk, rst_n;
  logic [31:0] seed;

  toy_pair pair (.bug($test$plusargs("bug") != 0), .*);
  bind toy_hart i2e_rvfi_if rvfi (.*);

  class ordering_test extends uvm_test;
    `uvm_component_utils(ordering_test)

    i2e_scoreboard scoreboard;
    i2e_rvfi_agent #(32) agents[2];

    function new(string name, uvm_component parent);
      super.new(name, parent);
    endfunction

    virtual function void build_phase(uvm_phase phase);
      i2e_config cfg = i2e_config::type_id::create("config");
      void'($value$plusargs("model=%s", cfg.model));
      cfg.options["unknown-initial"] = 0;  // memory starts as 0
      cfg.add_device('h1000_0000, 'h1000_ffff);
      uvm_config_db#(i2e_config)::set(this, "scoreboard", "config", cfg);
      scoreboard = i2e_scoreboard::type_id::create("scoreboard", this);
      foreach (agents[hart]) begin
        string name = $sformatf("agent%0d", hart);
        uvm_config_db#(int)::set(this, name, "hart", hart);
        agents[hart] = i2e_rvfi_agent#(32)::type_id::create(name, this);
      end
    endfunction

    virtual function void connect_phase(uvm_phase phase);
      foreach (agents[hart]) agents[hart].analysis_port.connect(scoreboard.analysis_export);
    endfunction

    virtual task run_phase(uvm_phase phase);
      phase.raise_objection(this);
      #10000;
      if ($test$plusargs("gap") != 0) begin
        i2e_retirement late = i2e_retirement::type_id::create("late");
        late.insn  = 'h13;
        late.order = pair.hart0.rvfi_order + 2;
        scoreboard.analysis_export.write(late);
      end
      phase.drop_objection(this);
    endtask
  endclass

  initial begin
    {clk, rst_n} = 0;
    forever begin
      #1 clk = 1;
      #1 clk = 0;
      rst_n = $test$plusargs("idle") == 0;
    end
  end

  initial begin
    if ($value$plusargs("seed=%d", seed) == 0) seed = 1;
    $display("seed %0d", seed);
    uvm_config_db#(virtual i2e_rvfi_if #(32))::set(null, "*.agent0", "vif", pair.hart0.rvfi);
    uvm_config_db#(virtual i2e_rvfi_if #(32))::set(null, "*.agent1", "vif", pair.hart1.rvfi);
    run_test("ordering_test");
  end

endmodule
