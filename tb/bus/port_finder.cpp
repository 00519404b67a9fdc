#include "bus/port_finder.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <sstream>

#include "bus/names.h"
#include "i2e/base/text.h"

namespace i2e::bus {
namespace {

using Words = std::vector<std::string>;

// What is left of a name without the role. `biu_pad_` and `pad_biu_` are the same.
std::string key_of(Words rest, bool is_strict) {
  std::erase_if(rest, [is_strict](const std::string& word) {
    return has_word({word}, {"i", "o"}) ||
           (!is_strict &&
            has_word({word}, {"io", "in", "out", "req", "request", "resp", "rsp", "response",
                              "mosi", "miso", "wr", "rd", "write", "read"}));
  });
  const auto numbers = std::stable_partition(
      rest.begin(), rest.end(), [](const std::string& word) { return !is_digit(word[0]); });
  std::sort(rest.begin(), numbers);
  return fmt::format("{}", fmt::join(rest, " "));
}

// Calls `take` with the other words, for each place where the name has this spelling.
template <class Take>
void match(const Words& words, const std::string& spelling, Take take) {
  for (std::size_t first = 0; first < words.size(); ++first) {
    std::string joined;
    for (std::size_t last = first; last < words.size() && spelling.starts_with(joined); ++last) {
      joined += words[last];
      // Arm's IP ends each name with S or M.
      const bool has_side =
          spelling.size() > 3 && (joined == spelling + 's' || joined == spelling + 'm');
      if (joined != spelling && !has_side) continue;
      Words rest = words;
      rest.erase(rest.begin() + first, rest.begin() + last + 1);
      if (has_side) rest.push_back(joined.substr(spelling.size()));
      take(rest);
    }
  }
}

class BusFinder {
 public:
  BusFinder(const Bus& bus, const std::vector<Net>& nets, FoundPorts& found)
      : bus_(bus), nets_(nets), found_(found) {}

  void run() {
    if (!group(false)) group(true);
    // A name may seem to mark a port only because it is a pin of another.
    for (const bool takes_faulty : {false, true}) {
      for (const auto& [key, pins] : groups_) {
        const std::optional<unsigned> mark = mark_of(pins);
        if (!mark || found_.taken.contains(pins.at(*mark))) continue;
        const std::string fault = take(pins, key.second, *mark);
        if (takes_faulty && !fault.empty() && !bus_.is_vague)
          found_.faults.emplace_back(key.second, fmt::format("the {} port of {} {}", bus_.name,
                                                             nets_[pins.at(*mark)].name, fault));
      }
    }
  }

 private:
  using Pins = std::map<unsigned, std::size_t>;  // nets by role

  // False if a port has a role twice.
  bool group(bool is_strict) {
    groups_.clear();
    std::set<std::pair<std::string, bool>> crowded;
    for (std::size_t net = 0; net < nets_.size(); ++net) {
      Words words = words_of(nets_[net].name);
      std::erase_if(words,
                    [](const std::string& word) { return word == "bits" || word == "payload"; });
      for (unsigned role = 0; role < bus_.roles.size() && !found_.taken.contains(net); ++role) {
        std::istringstream spellings{std::string(bus_.roles[role].spellings)};
        for (std::string spelling; spellings >> spelling;) {
          match(words, spelling, [&](const Words& rest) {
            const std::pair key(key_of(rest, is_strict),
                                bus_.roles[role].is_from_manager != nets_[net].is_input);
            if (groups_[key].emplace(role, net).first->second != net) crowded.insert(key);
          });
        }
      }
    }
    return std::ranges::none_of(
        crowded, [this](const auto& key) { return mark_of(groups_[key]).has_value(); });
  }

  std::optional<unsigned> mark_of(const Pins& pins) const {
    std::optional<unsigned> mark;
    for (const auto& [role, net] : pins) {
      if (bus_.roles[role].marks_a_port) mark = role;
    }
    return mark;
  }

  std::string name_of(unsigned role) const {
    const std::string_view spellings = bus_.roles[role].spellings;
    return std::string(spellings.substr(0, spellings.find(' ')));
  }

  // A manager may only read, or only write.
  std::string lacking(const Pins& pins, bool is_manager) const {
    const auto uses = [&](Role::Need need) {
      return need == Role::always || !is_manager || std::ranges::any_of(pins, [&](const auto& pin) {
               return bus_.roles[pin.first].need == need;
             });
    };
    Words names;
    for (unsigned role = 0; role < bus_.roles.size(); ++role) {
      const Role& one = bus_.roles[role];
      if (one.need != Role::optional && uses(one.need) && !pins.contains(role))
        names.push_back(fmt::format("{} ({})", name_of(role),
                                    one.is_from_manager == is_manager ? "output" : "input"));
    }
    return names.empty() ? "" : fmt::format("lacks {}", fmt::join(names, ", "));
  }

  // Returns what keeps it from being a port. Several may share each pin, as a vector.
  std::string take(const Pins& pins, bool is_manager, unsigned mark) {
    if (std::string fault = lacking(pins, is_manager); !fault.empty()) return fault;
    const Net& marker = nets_[pins.at(mark)];
    const unsigned count =
        bus_.is_vague ? 1 : std::max(marker.wire.bits() / (name_of(mark) == "htrans" ? 2 : 1), 1U);
    Port port = {&bus_, marker.name, is_manager, std::vector<Wire>(bus_.roles.size()), ~0U};
    for (const auto& [role, net] : pins) {
      const unsigned bits = nets_[net].wire.bits();
      if (bits % count != 0)
        return fmt::format("is {} ports, which cannot share the {} bits of {}", count, bits,
                           nets_[net].name);
      if (std::ranges::contains(bus_.addresses, role)) {
        port.address_bits = std::min(port.address_bits, bits / count);
        port.address_shift = count == 1 ? nets_[net].lowest : 0;
      }
      if (name_of(role) == "arid" || name_of(role) == "hmaster") port.id_bits = bits / count;
      if (!std::ranges::contains(bus_.data, role)) continue;
      if (bits / count < 8 || bits / count > 8 * kWidestBus || !std::has_single_bit(bits / count) ||
          (port.data_bytes != 0 && port.data_bytes != bits / count / 8))
        return fmt::format(
            "needs the same 8, 16, 32 or up to 1024 bits of data each way, and {} has {}",
            nets_[net].name, bits / count);
      port.data_bytes = bits / count / 8;
    }
    if (pins.contains(bus_.strobes) &&
        nets_[pins.at(bus_.strobes)].wire.bits() != count * port.data_bytes)
      return fmt::format("needs a bit of {} for each byte of data",
                         nets_[pins.at(bus_.strobes)].name);
    port.protocol = bus_.name;
    if (&bus_ == &axi() && std::ranges::none_of(pins, [this](const auto& pin) {
          return name_of(pin.first).ends_with("len") || name_of(pin.first).ends_with("lock");
        }))
      port.protocol = "AXI4-Lite";
    // Where either is usual, it counts words if that makes 32 bits. If it makes fewer, bytes are
    // safe to send and words safe to take, since no two words then meet.
    const unsigned word = std::countr_zero(port.data_bytes), reach = port.address_bits + word;
    if (bus_.unit == Bus::words || (bus_.unit == Bus::either && port.address_shift == 0 &&
                                    (reach == 32 || (reach < 32 && is_manager))))
      port.address_shift = word;
    port.address_bits = std::min(port.address_bits + port.address_shift, 64U);
    for (unsigned index = 0; index < count; ++index) {
      for (const auto& [role, net] : pins) {
        const unsigned bits = nets_[net].wire.bits() / count;
        port.wires[role] = nets_[net].wire.part(index * bits, bits);
        found_.taken.insert(net);
      }
      if (count != 1) port.name = fmt::format("{}[{}]", marker.name, index);
      found_.ports.push_back(port);
    }
    return "";
  }

  const Bus& bus_;
  const std::vector<Net>& nets_;
  FoundPorts& found_;
  std::map<std::pair<std::string, bool>, Pins> groups_;  // by key, and whether it is a manager
};

}  // namespace

FoundPorts find_ports(const std::vector<Net>& nets) {
  FoundPorts found;
  for (const Bus* bus : {&axi(), &ahb(), &wishbone(), &litedram(), &sram()})
    BusFinder(*bus, nets, found).run();
  return found;
}

}  // namespace i2e::bus
