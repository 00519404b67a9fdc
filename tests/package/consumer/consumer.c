/* Holds a stale read to the model that is named, and exits with the status. */
#include <i2e/scoreboard.h>
#include <stdio.h>

static void report(i2e_scoreboard* scoreboard, uint32_t kind, uint32_t core, uint64_t value) {
  const i2e_event event = {.struct_size = sizeof event,
                           .kind = kind,
                           .core = core,
                           .address = 0x1000,
                           .read = value,
                           .written = value};
  i2e_scoreboard_observe(scoreboard, &event);
}

int main(int argc, char** argv) {
  i2e_scoreboard* scoreboard = i2e_scoreboard_create(argc > 1 ? argv[1] : NULL);
  report(scoreboard, I2E_STORE, 0, 1);
  report(scoreboard, I2E_PERFORM, 0, 1);
  report(scoreboard, I2E_LOAD, 1, 0);
  const int status = i2e_scoreboard_finish(scoreboard, 1);
  printf("i2e %s\n%s\n", i2e_version(), i2e_scoreboard_report(scoreboard));
  i2e_scoreboard_destroy(scoreboard);
  return status;
}
