#include "i2e/target/isa.h"

#include <algorithm>
#include <array>

namespace i2e::target {

std::optional<Isa> parse_isa(const std::string& text) {
  std::optional<riscv::IsaString> isa = riscv::parse_isa_string(text);
  if (!isa || isa->has("e")) return std::nullopt;
  if (isa->has("g")) isa->extensions.insert({"m", "a", "f", "d", "zicsr", "zifencei"});
  return Isa{.xlen = isa->xlen,
             .multiplies = isa->has("m") || isa->has("zmmul"),
             .divides = isa->has("m"),
             .amos = isa->has("a") || isa->has("zaamo"),
             .lr_sc = isa->has("a") || isa->has("zalrsc"),
             .narrow_amos = isa->has("zabha"),
             .compare_and_swap = isa->has("zacas"),
             .ordered_accesses = isa->has("zalasr"),
             .extensions = isa->extensions};
}

std::vector<std::string> Isa::unknown_extensions() const {
  // i2e uses nothing of these families but what is listed.
  constexpr std::array kFamilies = {"x", "zb", "zk", "zv", "sh", "ss", "sm", "sd", "su", "sp"};
  constexpr std::string_view kKnown =
      " i g m a f d q c b v h n p s u za64rs za128rs zaamo zabha zacas zalasr zalrsc zama16b zawrs "
      "zca zcb zcd zce zcf"
      " zclsd zcmop zcmp zcmt zdinx zfa zfbfmin zfh zfhmin zfinx zhinx zhinxmin zic64b zicbom "
      "zicbop zicboz ziccamoa"
      " ziccamoc ziccif zicclsm ziccrse zicfilp zicfiss zicntr zicond zicsr zifencei zihintntl "
      "zihintpause zihpm zilsd"
      " zimop zmmul ztso sv32 sv39 sv48 sv57 svade svadu svbare svinval svnapot svpbmt svvptc "
      "svrsw60t59b ";
  std::vector<std::string> unknown;
  for (const std::string& name : extensions) {
    const bool is_known = kKnown.contains(' ' + name + ' ') ||
                          std::ranges::any_of(kFamilies, [&](const char* family) {
                            return name.starts_with(family);
                          });
    // A single letter's version is apart from it.
    if (!is_known && !name.empty() && name != "_") unknown.push_back(name);
  }
  return unknown;
}

}  // namespace i2e::target
