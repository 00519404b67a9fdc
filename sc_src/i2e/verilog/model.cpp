#include "i2e/verilog/model.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "i2e/base/case_result.h"
#include "i2e/base/input_error.h"
#include "i2e/base/stored_json.h"

namespace i2e {
namespace {

// The file ends with this, and then 16 digits that say where the JSON starts.
constexpr std::string_view kManifestMark = "\ni2e-manifest ";
constexpr std::size_t kOffsetDigits = 16;

// Where the manifest starts, and its text; or the file's size.
std::pair<std::uint64_t, std::string> split_manifest(const std::string& path) {
  std::error_code error;
  const std::uint64_t size = std::filesystem::file_size(path, error);
  if (error) throw InputError(path, 0, "there is no such file");
  std::string tail(kManifestMark.size() + kOffsetDigits, '\0');
  if (size < tail.size()) return {size, ""};
  const std::uint64_t end = size - tail.size();
  std::ifstream file(path, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(end)).read(tail.data(), std::ssize(tail));
  const std::uint64_t start = std::strtoull(&tail[kManifestMark.size()], nullptr, 10);
  if (!tail.starts_with(kManifestMark) || start >= end) return {size, ""};
  std::string text(end - start, '\0');
  file.seekg(static_cast<std::streamoff>(start)).read(text.data(), std::ssize(text));
  return {start, text};
}

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Manifest::Member, name, pin, first, bits)

std::vector<std::string> Manifest::all(const std::string& key) const {
  const auto found = notes.find(key);
  return found != notes.end() ? found->second : std::vector<std::string>();
}

std::string Manifest::one(const std::string& key) const {
  return all(key).empty() ? "" : all(key)[0];
}

std::optional<Manifest> Manifest::of(const std::string& path) {
  const std::string text = split_manifest(path).second;
  if (text.empty()) return std::nullopt;
  try {
    const nlohmann::json whole = parse_stored(text);
    require_known_version(whole.at("format_version"));
    return Manifest{whole.at("members"), whole.at("notes")};
  } catch (const std::exception& error) {
    throw InputError(path, 0, error.what());
  }
}

void Manifest::append_to(const std::string& path) const {
  const std::uint64_t start = split_manifest(path).first;
  std::filesystem::resize_file(path, start);
  const nlohmann::json whole = {
      {"format_version", kFormatVersion}, {"members", members}, {"notes", notes}};
  std::ofstream file(path, std::ios::binary | std::ios::app);
  file << whole.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)
       << fmt::format("{}{:0{}}", kManifestMark, start, kOffsetDigits);
  if (!file.flush()) throw InputError(path, 0, "cannot write it");
}

VerilogModel::VerilogModel(const std::string& path, const std::string& name) {
  void* const library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW);
  abi_ =
      library != nullptr ? static_cast<const i2e_model*>(dlsym(library, "i2e_model_1")) : nullptr;
  if (abi_ == nullptr) throw InputError(path, 0, fmt::format("cannot load it: {}", dlerror()));
  const i2e_model_visitor visitor = {
      this,
      [](void* self, const char* pin, void* data, unsigned bits, unsigned lowest, bool is_input) {
        static_cast<VerilogModel*>(self)->pins_.push_back({pin, {data, 0, bits}, is_input, lowest});
      },
      [](void* self, std::uint32_t* count, const char* bin) {
        static_cast<VerilogModel*>(self)->cover_points_.push_back({count, bin});
      }};
  model_ = abi_->make(name.c_str(), &visitor);
}

std::vector<Net> VerilogModel::nets(const Manifest& manifest) const {
  std::vector<Net> nets;
  for (const auto& [name, number, first, bits] : manifest.members) {
    if (number >= pins_.size()) throw InputError("the built file is damaged; build it again");
    const Net& pin = pins_[number];
    nets.push_back(
        {name, pin.wire.part(first, bits), pin.is_input, name == pin.name ? pin.lowest : 0});
  }
  return nets;
}

void VerilogModel::power_on(std::uint64_t seed) {
  const auto for_inputs = [this](auto visit) {
    for (const Net& pin : pins_) {
      for (unsigned first = 0; pin.is_input && first < pin.wire.bits(); first += 64)
        visit(pin.wire.part(first, 64));
    }
  };
  inputs_.clear();
  for_inputs([this](Wire part) { inputs_.push_back(part.get()); });
  abi_->power_on(model_, seed == 0 ? 0 : static_cast<int>(seed % 0x7fffffff) + 1);
  for_inputs([next = inputs_.begin()](Wire part) mutable { part.set(*next++); });
}

std::optional<std::string> VerilogModel::take_stop() {
  const char* const message = abi_->take_stop(model_);
  return message != nullptr ? std::optional(plain_stop(message)) : std::nullopt;
}

std::string plain_stop(std::string message) {
  if (const std::size_t at = message.find("Error: "); at != std::string::npos)
    message.erase(0, at + 7);
  return message.substr(0, message.find('\n'));
}

}  // namespace i2e
