#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace i2e {

enum class Model : std::uint8_t { sc, tso, pso, wmm, wmm_d, wmm_s, rvwmo, ztso, wmo };

// Those of the paper, which execute instructions one at a time and in order.
inline constexpr std::array kModels = {Model::sc,  Model::tso,   Model::pso,
                                       Model::wmm, Model::wmm_d, Model::wmm_s};
// With RISC-V's own, and Axe's WMO, which only judges traces.
inline constexpr std::array kAllModels = {Model::sc,    Model::tso,   Model::pso,
                                          Model::wmm,   Model::wmm_d, Model::wmm_s,
                                          Model::rvwmo, Model::ztso,  Model::wmo};

constexpr bool is_i2e(Model model) { return model <= Model::wmm_s; }
constexpr bool is_riscv(Model model) { return model == Model::rvwmo || model == Model::ztso; }

constexpr std::string_view name_of(Model model) {
  constexpr std::array kNames = {"sc",    "tso",   "pso",  "wmm", "wmm-d",
                                 "wmm-s", "rvwmo", "ztso", "wmo"};
  return kNames[static_cast<unsigned>(model)];
}

constexpr std::optional<Model> find_model(std::string_view name) {
  for (const Model model : kAllModels) {
    if (name_of(model) == name) return model;
  }
  return std::nullopt;
}

}  // namespace i2e
