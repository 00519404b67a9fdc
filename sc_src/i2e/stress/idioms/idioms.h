#pragma once

#include <span>

#include "i2e/stress/idiom.h"

namespace i2e::stress {

// Those of `i2e stress`, in the order in which they plan a program and dress an access.
std::span<const IdiomRow> usual_idioms();

// Each is a file of this folder.
namespace idioms {
IdiomRow addresses();
IdiomRow amos();
IdiomRow annotations();
IdiomRow arithmetic();
IdiomRow branches();
IdiomRow bursts();
IdiomRow cache_blocks();
IdiomRow crowds();
IdiomRow dependencies();
IdiomRow evictions();
IdiomRow fences();
IdiomRow in_step();
IdiomRow locks();
IdiomRow misaligned();
IdiomRow overlaps();
IdiomRow paging();
IdiomRow plain();
IdiomRow polling();
IdiomRow reservations();
IdiomRow retries();
IdiomRow shapes();
IdiomRow sharing();
IdiomRow sizes();
IdiomRow speculation();
IdiomRow spellings();
IdiomRow traps();
IdiomRow uncached();
IdiomRow values();
}  // namespace idioms

}  // namespace i2e::stress
