// The logic that orders a core's memory accesses, with an entry for each slot of the ROB.
//
// A load takes the youngest older store to any of its bytes, unless a Reconcile lies between them.
// If that store has only some of them, the load waits until it has retired. Any other load waits
// for older Reconciles and goes to memory. A store or an atomic kills the finished loads that it
// should have fed, and replays those in flight. A load that gets its value kills the younger ones
// that overlap it and read another store; on HMB it instead acts like a store as it is sent. The
// response to a flushed load is dropped.
//
// A cycle takes one access, a retirement, a flush and a new Reconcile, as if in that order.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_load_queue #(
    parameter  int unsigned Depth  = 32,
    localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1
) (
    `I2E_BUG_PORT
    input logic clk_i,
    input logic rst_ni,
    input logic check_at_issue_i,  // for HMB, which keeps the requests of an address in order

    input logic [IndexW-1:0] head_i,            // the commit slot
    input logic              retire_i,          // its entry leaves
    input logic [ Depth-1:0] flush_i,
    input logic              reconcile_i,       // one is fetched
    input logic [IndexW-1:0] reconcile_slot_i,

    // The access: at most one strobe, which stays until the cycle of access_ready_o. The outputs
    // below belong to that cycle. Which load issues, and when, is the core's free choice.
    output logic                        access_ready_o,
    input  logic                        load_i,      // its address is known
    input  logic                        store_i,     // it executes
    input  logic                        issue_i,
    input  logic                        respond_i,
    input  logic                        atomic_i,    // it overtakes younger loads, as a store does
    input  logic                        reserve_i,   // an LR has read
    input  logic           [IndexW-1:0] slot_i,
    input  i2e_pkg::addr_t              address_i,   // the entry has both for issue_i and respond_i
    input  logic           [       3:0] size_i,
    input  i2e_pkg::word_t              data_i,
    input  i2e_pkg::tag_t               tag_i,       // of the store, or of the one that was read
    output logic           [ Depth-1:0] issuable_o,

    output logic           bypassed_o,  // the issued load has its value, and needs no memory
    output i2e_pkg::word_t value_o,
    output i2e_pkg::tag_t  from_o,
    output logic           filtered_o,  // the response is for a flushed load
    output logic           reissue_o,   // the response is out of date, and its load issues again

    output logic              kill_o,       // the core must flush from kill_slot_o
    output logic [IndexW-1:0] kill_slot_o,
    output logic              replayed_o,   // some load in flight will have to issue again

    input  i2e_pkg::word_t predicted_i,
    input  i2e_pkg::word_t result_i,
    output logic           mispredicted_o,

    output logic idle_o
);

  typedef logic [Depth-1:0] set_t;
  typedef logic [IndexW-1:0] index_t;

  // A load with an address is in one of the paper's states Idle, Exe, ReEx and Done.
  set_t idle_q, idle_d, exe_q, exe_d, re_ex_q, re_ex_d, done_q, done_d;
  set_t stores_q, stores_d, reconciles_q, reconciles_d;
  set_t lf_q, lf_d;  // the slot's next response is for a flushed load
  set_t fed_q, fed_d;  // loads that follow the store in source_q
  set_t partial_q, partial_d;  // those of them that it does not cover
  set_t lane_q[8];  // the entries that take each byte of their doubleword
  index_t source_q[Depth];
  i2e_pkg::addr_t address_q[Depth];
  logic [3:0] size_q[Depth];
  i2e_pkg::word_t data_q[Depth];  // in its place in the doubleword
  i2e_pkg::tag_t tag_q[Depth];

  // Age runs from the head to the last slot, and on from slot 0. These functions read the head, so
  // only always_comb calls them: an assign would follow their arguments alone.
  set_t unwrapped;
  assign unwrapped = {Depth{1'b1}} << head_i;

  function automatic set_t older_than(index_t slot);
    set_t below;
    below = ~({Depth{1'b1}} << slot);
    older_than = slot >= head_i ? below & unwrapped : below | unwrapped;
  endfunction

  function automatic index_t oldest_of(set_t set);
    set_t part;
    part = (set & unwrapped) != '0 ? set & unwrapped : set;
    oldest_of = IndexW'(i2e_pkg::first_of(64'(part)));
  endfunction

  function automatic index_t youngest_of(set_t set);
    set_t part;
    part = (set & ~unwrapped) != '0 ? set & ~unwrapped : set;
    for (int level = 0; level < IndexW; level++) part = part | part >> (1 << level);
    part = part & ~(part >> 1);
    youngest_of = IndexW'(i2e_pkg::first_of(64'(part)));
  endfunction

  // The slots that are older than every member of the set.
  function automatic set_t ahead_of(set_t set);
    set_t first, rest;
    first = set & unwrapped;
    rest = set & ~unwrapped;
    if (first != '0) ahead_of = ~first & (first - 1'b1) & unwrapped;
    else ahead_of = ~rest & (rest - 1'b1) | unwrapped;
  endfunction

  assign access_ready_o = 1'b1;
  assign idle_o = 1'b1;

  set_t self, older, younger, retiring, in_flight, loads;

  assign self = Depth'(1) << slot_i;
  always_comb older = older_than(slot_i);
  assign younger = ~older & ~self;
  assign retiring = Depth'(retire_i) << head_i;
  assign in_flight = exe_q | re_ex_q;
  assign loads = idle_q | in_flight | done_q;

  `I2E_BUG_ONLY(set_t just_addressed_q; set_t flushed_in_flight_q;)
  `I2E_BUG_ONLY(always_ff @(posedge clk_i) just_addressed_q <= load_i ? self : '0;)
  `I2E_BUG_ONLY(always_ff @(posedge clk_i)
                  flushed_in_flight_q <= rst_ni ? flushed_in_flight_q | in_flight & flush_i : '0;)

  // What the access is: one that overtakes all younger loads of its bytes, or one that has read
  // and doubts only those that read another store.
  logic sending, accepted, overtakes, has_read;

  always_comb begin
    bypassed_o = issue_i && fed_q[slot_i];
    sending = issue_i && !bypassed_o;

    filtered_o = respond_i && lf_q[slot_i];
    `I2E_INJECT(lq_flushed_response_lands, filtered_o = filtered_o && !idle_q[slot_i])
    reissue_o = respond_i && re_ex_q[slot_i];
    `I2E_INJECT(lq_livelock_after_flush,
                reissue_o = reissue_o || respond_i && exe_q[slot_i] && flushed_in_flight_q[slot_i])
    accepted = respond_i && !filtered_o && !reissue_o;

    overtakes = store_i || atomic_i || (sending && check_at_issue_i);
    has_read = reserve_i || (accepted && !check_at_issue_i);
    `I2E_INJECT(lq_no_same_address_check, {overtakes, has_read} = {store_i || atomic_i, reserve_i})
    `I2E_INJECT(lq_sent_taken_for_done, {overtakes, has_read} = {overtakes || sending, reserve_i})
  end

  // The one address search.
  i2e_pkg::addr_t address;
  logic [3:0] size;
  logic [2:0] offset;
  logic [7:0] lanes;
  set_t neighbours, sharing, lacking, exceeding, match;

  assign address = issue_i || respond_i ? address_q[slot_i] : address_i;
  assign size = issue_i || respond_i ? size_q[slot_i] : size_i;
  assign offset = i2e_pkg::offset_of(address[2:0], size);
  assign lanes = i2e_pkg::lanes_of(offset, size);

  // Entries in its doubleword; with one of its lanes; without one of them; with another.
  always_comb begin
    {neighbours, sharing, lacking, exceeding} = '0;
    if (load_i || overtakes || has_read) begin
      for (int i = 0; i < Depth; i++) neighbours[i] = address_q[i][63:3] == address[63:3];
      for (int b = 0; b < 8; b++) begin
        if (lanes[b]) {sharing, lacking} = {sharing | lane_q[b], lacking | ~lane_q[b]};
        else exceeding = exceeding | lane_q[b];
      end
    end
    `I2E_INJECT(lq_address_enters_late, neighbours = neighbours & ~just_addressed_q)
    match = neighbours & sharing;
    `I2E_INJECT(lq_store_needs_same_start, if (store_i) match = match & lane_q[offset])
    `I2E_INJECT(lq_check_misses_narrower_load, if (!load_i && !store_i) match = match & ~lacking)
  end

  // A load behind a later store to any of its bytes has nothing to do with this access.
  set_t later_stores, shields, shielded;

  always_comb begin
    later_stores = neighbours & stores_q & younger;
    {shields, shielded} = '0;
    if (later_stores != '0) begin
      for (int b = 0; b < 8; b++) begin
        shields = later_stores & lane_q[b];
        `I2E_INJECT(lq_neighbour_store_shields, shields = later_stores)
        if ((shields & unwrapped) != '0) shields = shields | -(shields & unwrapped) | ~unwrapped;
        else shields = (shields | -shields) & ~unwrapped;
        shielded = shielded | shields & lane_q[b];
      end
    end
  end

  // Forwarding. A load looks back as it gets its address, and a store looks ahead as it executes.
  set_t followers, newly_fed, orphans, feeders;
  index_t source, feeder;

  always_comb source = youngest_of(older & (match & stores_q | reconciles_q));
  assign followers = match & loads & younger & ~shielded;
  always_comb newly_fed = followers & ahead_of(reconciles_q & younger) & {Depth{store_i}};
  assign feeder = source_q[slot_i];
  assign from_o = tag_q[feeder];

  always_comb begin
    value_o = data_q[feeder] >> {offset, 3'b0} & i2e_pkg::mask_of(size);
    `I2E_INJECT(lq_forwards_from_store_start,
                value_o = data_q[feeder] >> {address_q[feeder][2:0], 3'b0} & i2e_pkg::mask_of(size))
  end

  always_comb begin
    orphans = '0;
    if ((retiring & stores_q) != '0) begin
      for (int i = 0; i < Depth; i++) orphans[i] = source_q[i] == head_i;
    end
    fed_d = fed_q & ~orphans | newly_fed;
    feeders = match & stores_q & older & ~retiring;
    `I2E_INJECT(lq_fed_by_retiring_store, feeders = match & stores_q & older)
    partial_d = partial_q & ~newly_fed | newly_fed & exceeding;
    if (load_i) {fed_d[slot_i], partial_d[slot_i]} = {feeders[source], lacking[source]};
    `I2E_INJECT(lq_partial_forward_taken_whole, partial_d = '0)
  end

  // Kills and replays.
  set_t offenders, replays;

  always_comb begin
    offenders = overtakes || has_read ? followers & done_q : '0;
    // Without a tag, nothing vouches that two loads read one store.
    if (has_read && offenders != '0 && tag_i != i2e_pkg::NoTag) begin
      for (int i = 0; i < Depth; i++) if (tag_q[i] == tag_i) offenders[i] = 1'b0;
    end
    `I2E_INJECT(lq_store_misses_finished_load, if (store_i) offenders = '0)
    `I2E_INJECT(lq_retirement_hides_kill, if (retire_i) offenders = '0)
    `I2E_INJECT(lq_kills_youngest, offenders = offenders & Depth'(1) << youngest_of(offenders))

    replays = followers & in_flight & ahead_of(offenders) & {Depth{overtakes}};
    `I2E_INJECT(lq_sent_taken_for_done, if (sending) replays = '0)
    `I2E_INJECT(lq_no_replay, replays = '0)
  end

  assign kill_o = offenders != '0;
  always_comb kill_slot_o = oldest_of(offenders);
  assign replayed_o = replays != '0;

  always_comb begin
    mispredicted_o = predicted_i != result_i;
    `I2E_INJECT(lq_keeps_wrong_prediction, mispredicted_o = 1'b0)
  end

  always_comb begin
    {idle_d, done_d, lf_d} = {idle_q, done_q, lf_q};
    exe_d = exe_q & ~replays;
    re_ex_d = re_ex_q | replays;
    if (load_i || reissue_o) idle_d = idle_d | self;
    if (issue_i || accepted) idle_d = idle_d & ~self;
    if (sending) exe_d = exe_d | self;
    if (bypassed_o || accepted) done_d = done_d | self;
    if (respond_i) begin
      exe_d = exe_d & ~self;
      re_ex_d = re_ex_d & ~self;
      lf_d = lf_d & ~self;
    end
    stores_d = store_i ? stores_q | self : stores_q;
    reconciles_d = reconciles_q & ~retiring & ~flush_i | Depth'(reconcile_i) << reconcile_slot_i;
    `I2E_INJECT(lq_flush_drops_reconcile, reconciles_d = reconciles_d & ~flush_i)
    lf_d = lf_d | (exe_d | re_ex_d) & flush_i;
    `I2E_INJECT(lq_flush_misses_response, lf_d = lf_d | in_flight & flush_i)
  end

  always_ff @(posedge clk_i) begin
    idle_q <= idle_d & ~flush_i;
    exe_q <= exe_d & ~flush_i;
    re_ex_q <= re_ex_d & ~flush_i;
    done_q <= done_d & ~flush_i & ~retiring;
    stores_q <= stores_d & ~flush_i & ~retiring;
    reconciles_q <= reconciles_d;
    lf_q <= lf_d;
    fed_q <= fed_d;
    partial_q <= partial_d;
    if (load_i || store_i) begin
      address_q[slot_i] <= address_i;
      size_q[slot_i] <= size_i;
      for (int b = 0; b < 8; b++) lane_q[b] <= lanes[b] ? lane_q[b] | self : lane_q[b] & ~self;
    end
    if (store_i) data_q[slot_i] <= data_i << {offset, 3'b0};
    if (store_i || accepted || bypassed_o) tag_q[slot_i] <= bypassed_o ? from_o : tag_i;
    if (load_i) source_q[slot_i] <= source;
    if (newly_fed != '0) begin
      for (int i = 0; i < Depth; i++) if (newly_fed[i]) source_q[i] <= slot_i;
    end
    if (!rst_ni) {idle_q, exe_q, re_ex_q, done_q, stores_q, reconciles_q, lf_q} <= '0;
  end

  // Neither a Reconcile nor lf holds back a load that a store can answer.
  always_comb begin
    issuable_o = idle_q & (fed_q & ~partial_q | ~fed_q & ahead_of(reconciles_q) & ~lf_q);
    `I2E_INJECT(lq_load_passes_reconcile, issuable_o = idle_q & (fed_q & ~partial_q | ~fed_q & ~lf_q))
  end

  `I2E_ASSERT(OneAccess, $onehot0({load_i, store_i, issue_i, respond_i, atomic_i, reserve_i}))
  `I2E_ASSERT(ExecutesOnce,
              !(load_i || store_i) || ((loads | stores_q | reconciles_q) & self) == '0)
  `I2E_ASSERT(IssuesOnlyWhatMay, !issue_i || issuable_o[slot_i])
  `I2E_ASSERT(BypassesFromAnOlderStore, !bypassed_o || (stores_q[feeder] && older[feeder]))
  `I2E_ASSERT(RespondsToWhatWasSent, !respond_i || in_flight[slot_i] || lf_q[slot_i])
  `I2E_ASSERT(OneResponseDue, (in_flight & lf_q) == '0)
  `I2E_ASSERT(RetiresOnlyWhatIsDone, (retiring & (idle_q | in_flight)) == '0)

endmodule
