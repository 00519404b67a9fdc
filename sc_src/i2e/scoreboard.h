/* libi2e_scoreboard holds the events of a multiprocessor to a memory model.
 *
 * The models of the I2E paper are checked in lockstep, which needs a perform for each store and has
 * timing rules. The live checker needs neither. It judges "rvwmo" and "ztso", any run that starts
 * with i2e_scoreboard_retire, and any with the option "live". It reports a violation up to three
 * windows after its event, so a run must end with i2e_scoreboard_finish.
 *
 * This header is C99 and C++. Handles share nothing: threads may use different handles at once,
 * and one handle one thread at a time. No function exits, prints or throws.
 *
 * A function that returns int returns the status of the run. The first status other than I2E_OK
 * stays: later calls change nothing and return it again, so it is enough to look at the result of
 * i2e_scoreboard_finish. A null handle has the status I2E_BAD_INPUT.
 */
#ifndef I2E_SCOREBOARD_H
#define I2E_SCOREBOARD_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The values are the exit codes of the i2e program. */
enum i2e_status {
  I2E_OK = 0,
  I2E_VIOLATION = 1, /* the model cannot follow an event */
  I2E_BAD_INPUT = 2, /* a bad argument, a call out of turn, or a trace that cannot be written */
  I2E_UNDECIDED = 3  /* a limit was reached, memory included; never a pass */
};

/* All but the last two say that an instruction has retired. */
enum i2e_kind {
  I2E_NM = 0,        /* no memory access; only wmm-d needs these, for their rs and rd */
  I2E_LOAD = 1,      /* returned `read` from `address` */
  I2E_STORE = 2,     /* put `written` for `address` into the core's store buffer */
  I2E_COMMIT = 3,    /* a fence that waited until the store buffer was empty */
  I2E_RECONCILE = 4, /* a fence after which no load may return a value overwritten before it */
  I2E_AMO = 5,       /* found `read` in memory and left `written`, in one step */
  I2E_LR = 6,        /* found `read` in memory and reserved `address` */
  I2E_SC = 7,        /* succeeded, and left `written` in memory */
  I2E_SC_FAIL = 8,   /* failed, and wrote nothing */
  I2E_PERFORM = 9,   /* the core's oldest buffered store to `address` puts `written` in memory */
  I2E_INIT = 10      /* memory starts with `written` at `address`; before any access to it */
};

/* Which optional fields of an event are given. */
enum i2e_flag { I2E_HAS_TAG = 1, I2E_HAS_FROM = 2, I2E_HAS_PC = 4, I2E_HAS_TIME = 8 };

enum i2e_limit { I2E_MAX_CORES = 1024, I2E_MAX_WINDOW = 1 << 24, I2E_MAX_EDGE_EVENTS = 1 << 14 };

/* Start from all zeros, set struct_size, and fill in what the kind needs. Later versions only add
 * fields at the end, with 0 for "not given". */
typedef struct i2e_event {
  uint32_t struct_size; /* sizeof(i2e_event) */
  uint32_t kind;        /* an i2e_kind */
  uint32_t flags;       /* i2e_flag values, or-ed */
  uint32_t core;        /* below I2E_MAX_CORES; cores and addresses need no declaring */
  uint32_t lane;        /* see i2e_scoreboard_post */
  uint32_t size;        /* 1, 2, 4 or 8 bytes, little-endian; 0 makes the address one cell */
  uint64_t address;
  uint64_t read; /* bits beyond `size` are ignored, here and in `written` */
  uint64_t written;
  uint64_t tag;  /* names this write, and no other; neither 0 nor UINT64_MAX */
  uint64_t from; /* the tag of the write that was read, or 0 for initial memory */
  uint64_t pc;   /* for reports */
  uint64_t time; /* for reports, and for i2e_scoreboard_post */
  uint8_t rs[4]; /* source registers: of a load, those of its address; 0 is none */
  uint32_t rd;   /* the destination register, below 256; 0 is none */
} i2e_event;

enum i2e_instruction_flag {
  I2E_TRAPPED = 16,      /* it did nothing */
  I2E_NO_READ = 32,      /* `read` is not known, as for a load into x0 */
  I2E_NO_WRITE = 64,     /* an SC or a compare-and-swap failed */
  I2E_HAS_ADDRESS = 128, /* it accessed `address`; for an instruction that i2e may not know */
  I2E_HAS_ORDER = 256,   /* `order` is given */
  I2E_HAS_RESULT = 512   /* `result` is given */
};

/* A RISC-V instruction that has retired. Start from all zeros, and set struct_size. */
typedef struct i2e_instruction {
  uint32_t struct_size; /* sizeof(i2e_instruction) */
  uint32_t flags;       /* i2e_instruction_flag values, I2E_HAS_PC and I2E_HAS_TIME, or-ed */
  uint32_t core;
  uint32_t xlen; /* 32 or 64 */
  uint64_t word; /* a compressed instruction is in the low 16 bits */
  /* The rest of an access: its physical address, and its bytes from the lowest bit up. The second
   * word of the data is for amocas.q. An AMO has both what it read and what it left. */
  uint64_t address;
  uint64_t read[2];
  uint64_t written[2];
  uint64_t pc;    /* for reports */
  uint64_t time;  /* for reports */
  uint64_t order; /* its place in its core's program order, where up to 256 may come out of turn */
  /* What its integer rd received. With it for every instruction, i2e follows the registers, and
   * checks each AMO's result and each load's extension. */
  uint64_t result;
} i2e_instruction;

typedef struct i2e_scoreboard i2e_scoreboard;

/* The version of the library, such as "0.1.0". */
const char* i2e_version(void);

/* Starts a run. `model` is "sc", "tso", "pso", "wmm", "wmm-d", "wmm-s", "rvwmo" or "ztso"; with
 * anything else the handle has the status I2E_BAD_INPUT. Returns null only when out of memory. */
i2e_scoreboard* i2e_scoreboard_create(const char* model);

/* Frees the handle and closes its trace. It checks nothing. Null is allowed. */
void i2e_scoreboard_destroy(i2e_scoreboard* scoreboard);

/* Remembers the last `window` values of each address, 1024 unless set. A load that only an older
 * value could explain is I2E_UNDECIDED. The live checker's window is of events, 32768 unless set:
 * a write must be reported within it after a read of it. Call it before the first event. */
int i2e_scoreboard_set_window(i2e_scoreboard* scoreboard, uint64_t window);

/* Call it before the first event. The options are:
 * - "live". With 1, the live checker is used whatever the model.
 * - "unknown-initial". With 1, a byte that no I2E_INIT sets starts as what the run shows, and the
 *   live checker is used. A run that is legal only if memory began with values that it stores is
 *   I2E_UNDECIDED. With 0 such a byte starts as 0. Unless set, it is 1 for a run that starts with
 *   i2e_scoreboard_retire.
 * - "reservation". An SC may succeed in the aligned block of this many bytes around its LR.
 * - "zama16b", "zcmp" (for Zcmt too), "zclsd". With 1, the harts have that extension.
 * - "cache-block". The bytes that cbo.zero clears, 64 unless set.
 * - "tohost", "fromhost". The addresses through which the program calls its simulator.
 * - "rvfi-requests". What the RVFI monitor's parameter ShowsRequests sets. */
int i2e_scoreboard_set_option(i2e_scoreboard* scoreboard, const char* name, uint64_t value);

/* Has i2e_scoreboard_retire leave out accesses from `first` to `last`, both included. */
int i2e_scoreboard_add_device(i2e_scoreboard* scoreboard, uint64_t first, uint64_t last);

/* Takes every instruction of a core, in program order. i2e works out its size, its ordering and its
 * dependencies. After one that touches memory in a way that i2e does not know, the run ends as
 * I2E_UNDECIDED, unless it has a violation elsewhere. Inits and performs may be given beside it, as
 * events. */
int i2e_scoreboard_retire(i2e_scoreboard* scoreboard, const i2e_instruction* instruction);

/* Writes each event to the file `path` as it is checked, up to and including one that fails. The
 * file is a trace for `i2e check`, in which event N is line N. It is whole once the status is not
 * I2E_OK, or the run is finished. Call it before the first event. */
int i2e_scoreboard_set_trace(i2e_scoreboard* scoreboard, const char* path);

/* Checks an event now, as having happened after all earlier ones, posted ones included. */
int i2e_scoreboard_observe(i2e_scoreboard* scoreboard, const i2e_event* event);

/* These two do what a call for each element of the array does. They are for languages in which a
 * call costs more than an event. Each element has the struct_size of the first. */
int i2e_scoreboard_observe_all(i2e_scoreboard* scoreboard, const i2e_event* events, uint64_t count);
int i2e_scoreboard_retire_all(i2e_scoreboard* scoreboard, const i2e_instruction* instructions,
                              uint64_t count);

/* Adds an event to the clock edge `event->time`, which must be given and must not go back. The
 * edge is checked when an event of a later one is posted, or on the next observe, flush or finish.
 *
 * The events of an edge may be posted in any order. The instructions of one core count as retired
 * by rising `lane`, and within a lane as posted. Performs that overlap write memory by rising
 * `lane`. For the rest, the scoreboard looks for an order that the model allows. */
int i2e_scoreboard_post(i2e_scoreboard* scoreboard, const i2e_event* event);

/* Checks the posted events now. Call it only once their edge is complete. */
int i2e_scoreboard_flush(i2e_scoreboard* scoreboard);

/* Ends the run and closes the trace. If `drained` is not 0, a store that has not performed is a
 * violation. A run without an instruction is I2E_BAD_INPUT, since a monitor that is not connected
 * must not pass. So is any event after this call. */
int i2e_scoreboard_finish(i2e_scoreboard* scoreboard, int drained);

int i2e_scoreboard_status(const i2e_scoreboard* scoreboard);

/* How many events have been checked, one that failed included. */
uint64_t i2e_scoreboard_events(const i2e_scoreboard* scoreboard);

/* Why the status is not I2E_OK: a stable name for programs, such as "stale-after-reconcile", and a
 * report for people, without a final newline. Both are "" while all is well, are never null, and
 * last as long as the handle. */
const char* i2e_scoreboard_cause(const i2e_scoreboard* scoreboard);
const char* i2e_scoreboard_report(const i2e_scoreboard* scoreboard);

/* What a finished run of the live checker was worth: how many reads saw another core's write, and a
 * line that starts "warning:" if next to none did, or if a core stopped early. Otherwise "". */
const char* i2e_scoreboard_summary(const i2e_scoreboard* scoreboard);

#ifdef __cplusplus
}
#endif

#endif
