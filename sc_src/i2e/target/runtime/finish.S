finish:
  exit_with zero
