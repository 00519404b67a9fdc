#include "i2e/verilog/members.h"

#include <fmt/format.h>

#include <bit>
#include <fstream>

#include "i2e/verilog/top_module.h"

namespace i2e {
namespace {

// Each Verilator describes types in its own way, but all name a struct's members in a waveform.
// Where one lies shows when each bit of the pin holds a bit of its own number.
class StructProbe {
 public:
  StructProbe(VerilogModel& model, std::string file) : model_(model), file_(std::move(file)) {
    read_wave(0);
    unsigned widest = 0;
    for (const Manifest::Member& member : members)
      widest = std::max(widest, model.pins()[member.pin].wire.bits());
    for (unsigned digit = 0; widest >> digit != 0; ++digit) {
      for (const Net& pin : model.pins()) {
        for (unsigned bit = 0; bit < pin.wire.bits(); ++bit)
          pin.wire.part(bit, 1).set(bit >> digit);
      }
      read_wave(1U << digit);
    }
  }

  std::vector<Manifest::Member> members;

 private:
  // With a weight of 0 it takes the names, and else adds that to each member that starts with a 1.
  void read_wave(unsigned weight) {
    model_.record(file_);
    model_.sample(0);
    model_.record("");
    std::ifstream wave(file_);
    std::multimap<std::string, std::size_t> by_code;
    std::vector<std::string> scopes;
    std::string word, name, code;
    for (unsigned bits = 0; wave >> word && word != "$enddefinitions";) {
      if (word == "$scope" && wave >> word >> name) scopes.push_back(name);
      if (word == "$upscope" && !scopes.empty()) scopes.pop_back();
      if (word != "$var" || !(wave >> word >> bits >> code >> name)) continue;
      name = path_of(scopes, name);
      if (weight == 0) add(name, bits);
      const auto found = std::ranges::find(members, name, &Manifest::Member::name);
      if (found != members.end()) by_code.emplace(code, found - members.begin());
    }
    while (weight != 0 && wave >> word) {
      const bool is_vector = word[0] == 'b' || word[0] == 'r';
      if (is_vector) wave >> code;
      if ((is_vector ? word.back() : word[0]) != '1') continue;
      for (auto [one, end] = by_code.equal_range(is_vector ? code : word.substr(1)); one != end;
           ++one)
        members[one->second].first |= weight;
    }
  }

  // From the model's own scope on, which has the pins.
  static std::string path_of(std::vector<std::string> scopes, const std::string& name) {
    scopes.push_back(name);
    std::string path;
    for (std::size_t depth = 1; depth < scopes.size(); ++depth)
      path += (path.empty() || scopes[depth].starts_with('[') ? "" : ".") + scopes[depth];
    return path;
  }

  void add(const std::string& name, unsigned bits) {
    for (unsigned number = 0; number < model_.pins().size(); ++number) {
      const std::string& pin = model_.pins()[number].name;
      if (name.starts_with(pin) && name.find('.', pin.size()) != std::string::npos &&
          (name[pin.size()] == '.' || name[pin.size()] == '['))
        members.push_back({name, number, 0, bits});
    }
  }

  VerilogModel& model_;
  std::string file_;
};

}  // namespace

std::vector<Manifest::Member> find_members(VerilogModel& model, const std::string& folder) {
  using verilog::kMemberMark, verilog::kWidthMark;
  const std::vector<Net>& pins = model.pins();
  std::vector<Manifest::Member> members;
  std::map<std::string, unsigned> widths;
  model.set_checks(false, false);
  model.evaluate();
  for (const Net& pin : pins) widths[pin.name] = pin.wire.get();
  const std::vector<Manifest::Member> fields = StructProbe(model, folder + "/probe.vcd").members;

  for (unsigned number = 0; number < pins.size(); ++number) {
    const std::string& name = pins[number].name;
    const unsigned bits = pins[number].wire.bits();
    if (const auto width = widths.find(name + std::string(kWidthMark)); width != widths.end()) {
      const std::size_t mark = name.find(kMemberMark);
      const std::string signal = name.substr(mark + kMemberMark.size());
      const unsigned room = verilog::room_for(signal);
      for (unsigned index = 0; index < bits / room; ++index)
        members.push_back({fmt::format("{}{}.{}", name.substr(0, mark),
                                       bits == room ? "" : fmt::format("[{}]", index), signal),
                           number, index * room, std::min(width->second, room)});
    } else if (std::ranges::contains(fields, number, &Manifest::Member::pin)) {
      std::ranges::copy_if(fields, std::back_inserter(members),
                           [&](const auto& one) { return one.pin == number; });
    } else if (!name.ends_with(kWidthMark)) {
      members.push_back({name, number, 0, bits});
    }
  }
  return members;
}

}  // namespace i2e
