#include "i2e/cli/search_options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/explore/model/search.h"

namespace i2e {

void SearchFlags::declare(Options& options) {
  options.number("--max-states", options_.max_states, 1, 2'000'000'000,
                 "A search that visits more is not decided");
  options.number("--max-memory", megabytes_, 1, 1 << 24,
                 fmt::format("Likewise, in MB for each search ({} if not given) or trace",
                             options_.max_bytes >> 20));
  options.flag("--plain", options_.plain, "Fire every rule in every order, with no reduction");
}

void SearchFlags::declare_machine(Options& options) {
  options.text("--topology", "TREE", topology_, "The tree of hmb; without it, every tree");
  declare_sizes(options, sizes_);
}

Subject SearchFlags::subject(const std::string& name) const {
  Subject subject = {.model = find_model(name), .options = options_};
  subject.options.max_bytes = given_bytes().value_or(options_.max_bytes);
  if (subject.model) return require_searchable(*subject.model), subject;
  const std::optional<Machine> machine = find_machine(name);
  if (!machine) {
    throw InputError(fmt::format("'{}' is no model ({}) and no machine ({})", name,
                                 fmt::join(model_names(), ", "), fmt::join(machine_names(), ", ")));
  }
  subject.machine = {.machine = *machine, .sizes = sizes_};
  if (*machine == Machine::hmb && !topology_.empty()) {
    subject.machine.topology = Topology::parse(topology_);
  }
  return subject;
}

std::optional<std::uint64_t> SearchFlags::given_bytes() const {
  return megabytes_ != 0 ? std::optional(megabytes_ << 20) : std::nullopt;
}

std::string SearchFlags::settings() const {
  return fmt::format("{} {} {} {} {} {} {} {}", options_.max_states,
                     given_bytes().value_or(options_.max_bytes) >> 20, options_.plain, topology_,
                     sizes_.rob, sizes_.store_buffer, sizes_.request_buffer, sizes_.segment);
}

void SearchFlags::require_used(const std::vector<Subject>& subjects) const {
  const auto has_tree = [](const Subject& subject) { return subject.machine.topology.has_value(); };
  if (!topology_.empty() && std::ranges::none_of(subjects, has_tree)) {
    throw InputError("--topology needs the machine hmb");
  }
  const bool sized =
      (sizes_.rob | sizes_.store_buffer | sizes_.request_buffer | sizes_.segment) != 0;
  if (sized &&
      std::ranges::all_of(subjects, [](const Subject& one) { return one.model.has_value(); })) {
    throw InputError("the buffers of a model have no size; the size options need a machine");
  }
}

}  // namespace i2e
