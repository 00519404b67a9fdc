// What an i2e_scoreboard gets from uvm_config_db, as "config".
class i2e_config extends uvm_object;
  `uvm_object_utils(i2e_config)

  string model = "rvwmo";
  longint unsigned window;  // in events; 0 is the usual one
  string trace;  // a file for `i2e check`, if any
  longint unsigned options[string];  // those of i2e_scoreboard_set_option
  longint unsigned devices[longint unsigned];  // the last address, by the first

  function new(string name = "config");
    super.new(name);
  endfunction

  // Accesses from `first` to `last` are left out.
  function void add_device(longint unsigned first, longint unsigned last);
    devices[first] = last;
  endfunction
endclass
