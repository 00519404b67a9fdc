/* After the user's `stop` code. */
  drain_output
  lla t0, text0
  lbu s0, 0(t0)
  addi s0, s0, -80                      /* "P" */
  snez s0, s0
  exit_with s0
