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
IdiomRow crowds();
IdiomRow dependencies();
IdiomRow fences();
IdiomRow in_step();
IdiomRow locks();
IdiomRow overlaps();
IdiomRow plain();
IdiomRow reservations();
IdiomRow shapes();
IdiomRow sizes();
IdiomRow values();
}  // namespace idioms

}  // namespace i2e::stress
