  drain_output
  exit_with zero
