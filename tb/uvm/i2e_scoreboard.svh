// Holds what any monitors write to `analysis_export` to a memory model. A violation, bad input and
// "not decided" are each a UVM_ERROR, whose id is I2E/VIOLATION, I2E/BAD_INPUT or I2E/UNDECIDED.
class i2e_scoreboard extends uvm_scoreboard;
  `uvm_component_utils(i2e_scoreboard)

  uvm_analysis_imp #(i2e_retirement, i2e_scoreboard) analysis_export;
  i2e_config cfg;
  // Of the current run. Only its first finding is reported.
  i2e_status_e status;

  local chandle handle;

  function new(string name, uvm_component parent);
    super.new(name, parent);
    analysis_export = new("analysis_export", this);
  endfunction

  virtual function void build_phase(uvm_phase phase);
    super.build_phase(phase);
    if (!uvm_config_db#(i2e_config)::get(this, "", "config", cfg)) begin
      cfg = i2e_config::type_id::create("config");
    end
    start_run();
  endfunction

  virtual function void write(i2e_retirement item);
    if (status != I2E_OK) return;
    if (i2e_rvfi_has_unknown_bits(item.insn, item.trap, item.rd_wdata, item.mem_addr,
                                  item.mem_rmask, item.mem_wmask, item.mem_wdata)) begin
      report_finding(I2E_BAD_INPUT, {"an X or a Z has retired: ", item.convert2string()});
      return;
    end
    heed(i2e_dpi_rvfi(handle, $time, item.hart, item.xlen, item.order, item.insn, item.trap,
                      item.pc_rdata, item.rd_wdata, item.mem_addr, item.mem_rmask, item.mem_wmask,
                      item.mem_rdata, item.mem_wdata));
  endfunction

  // For a reset in mid-test: judges the run so far, and starts another.
  virtual function void restart();
    if (i2e_dpi_events(handle) != 0) finish_run();
    i2e_dpi_destroy(handle);
    start_run();
  endfunction

  // A violation may show only here.
  virtual function void check_phase(uvm_phase phase);
    super.check_phase(phase);
    finish_run();
  endfunction

  local function void start_run();
    string model = cfg.model;
    void'(uvm_config_db#(string)::get(this, "", "model", model));
    handle = i2e_dpi_create(model);
    status = I2E_OK;
    if (cfg.window != 0) void'(i2e_dpi_set_window(handle, cfg.window));
    if (cfg.trace != "") void'(i2e_dpi_set_trace(handle, cfg.trace));
    foreach (cfg.options[name]) void'(i2e_dpi_set_option(handle, name, cfg.options[name]));
    foreach (cfg.devices[first]) void'(i2e_dpi_add_device(handle, first, cfg.devices[first]));
    if (i2e_dpi_status(handle) != I2E_OK) `uvm_fatal("I2E/CONFIG", i2e_dpi_report(handle))
  endfunction

  local function void finish_run();
    string summary;
    if (status == I2E_OK) heed(i2e_dpi_finish(handle, 1'b0));
    if (status != I2E_OK) return;
    summary = i2e_dpi_summary(handle);
    for (int at = 0; at < summary.len(); at++) begin
      if (summary.substr(at, at + 7) == "warning:") begin
        `uvm_warning("I2E/WEAK_PASS", summary)
        return;
      end
    end
    `uvm_info("I2E/PASS", summary, UVM_LOW)
  endfunction

  local function void heed(int answer);
    if (answer == I2E_OK) return;
    report_finding(i2e_status_e'(answer), {i2e_dpi_cause(handle), "\n", i2e_dpi_report(handle)});
  endfunction

  local function void report_finding(i2e_status_e found, string text);
    status = found;
    case (found)
      I2E_VIOLATION: `uvm_error("I2E/VIOLATION", text)
      I2E_UNDECIDED: `uvm_error("I2E/UNDECIDED", text)
      default: `uvm_error("I2E/BAD_INPUT", text)
    endcase
  endfunction
endclass
