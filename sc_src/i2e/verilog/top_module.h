#pragma once

#include <map>
#include <string>
#include <vector>

#include "i2e/verilog/sites.h"

namespace i2e::verilog {

// A wrapper calls the signal `b` of the interface `a` "a_i2e_b", and tells its width on a pin
// whose name ends so. Its pins have more bits than that, since it cannot ask an interface for them.
inline constexpr std::string_view kMemberMark = "_i2e_", kWidthMark = "_i2e_bits";
constexpr unsigned room_for(std::string_view signal) {
  return signal.find("dat") != signal.npos || signal.find("strb") != signal.npos ? 1024 : 64;
}

// What Verilator does not tell of a design's top module, from its preprocessed text.
class TopModule {
 public:
  // An empty name is the module that no other uses, or of several the one that uses the most.
  // `text` must outlive it. Throws InputError.
  TopModule(std::string_view text, const std::string& name);

  const std::string& name() const { return name_; }
  bool is_guessed() const { return is_guessed_; }
  bool is_input(std::string_view port) const;

  // Verilator takes no interface at the top. So this is a module `i2e_top` with pins in their
  // place, or "" if there is none. It takes those of NAME=VALUE that only an interface has.
  std::string wrapper(std::vector<std::string>& parameters) const;

 private:
  using Span = std::pair<std::size_t, std::size_t>;  // of tokens
  struct Header {
    Span all;
    std::size_t ports_at = 0;  // the bracket before its ports
    std::vector<Span> parameters;
    std::vector<Span> ports;
  };
  struct Wrapping;

  std::string guess_name();
  Header header_of(Span unit) const;
  std::vector<Span> items_in(std::size_t open) const;
  std::string text_of(Span span) const;
  std::size_t name_in(Span item) const;
  std::vector<std::string> parameter_names(const Header& header) const;
  std::vector<std::pair<std::string, bool>> signals_of(Span interface,
                                                       std::string_view modport) const;
  void wrap(Span port, Span type, Wrapping& out) const;

  std::vector<Token> tokens_;
  std::map<std::string_view, Span> modules_;
  std::map<std::string_view, Span> interfaces_;
  std::string name_;
  bool is_guessed_ = false;
};

}  // namespace i2e::verilog
