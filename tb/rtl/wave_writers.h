#pragma once

// The two formats of a waveform, behind the same few functions. Signals are numbered from 1.

#include <fmt/format.h>

#include <cstdint>
#include <fstream>
#include <string>
#include <utility>

#include "rtl/verilated_block.h"

#ifdef I2E_RECORDS_VCD
#include <fstcpp/fstcpp_writer.h>
#else
#include <gtkwave/fstapi.h>
#endif

namespace i2e {

class VcdWriter {
 public:
  explicit VcdWriter(const std::string& path) : file_(path) { file_ << "$timescale 1ps $end\n"; }

  void enter(const std::string& scope) { file_ << "$scope module " << scope << " $end\n"; }
  void leave() { file_ << "$upscope $end\n"; }
  // `alias` is the signal that it shares its values with, or 0.
  std::uint32_t declare(const std::string& name, unsigned bits, std::uint32_t alias) {
    const std::uint32_t signal = alias != 0 ? alias : ++signals_;
    file_ << fmt::format("$var wire {} n{} {} $end\n", bits, signal, name);
    return signal;
  }
  void advance(std::uint64_t time) {
    file_ << (std::exchange(has_begun_, true) ? "#" : "$enddefinitions $end\n#") << time << '\n';
  }
  void change(std::uint32_t signal, const std::string& bits) {
    file_ << (bits.size() == 1 ? bits : 'b' + bits + ' ') << 'n' << signal << '\n';
  }
  bool close() { return file_.flush().good(); }

 private:
  std::ofstream file_;
  std::uint32_t signals_ = 0;
  bool has_begun_ = false;
};

#ifdef I2E_RECORDS_VCD

class FstWriter {
 public:
  explicit FstWriter(const std::string& path) : writer_(path) { writer_.setTimecale(-12); }

  void enter(const std::string& scope) {
    writer_.setScope(fst::Hierarchy::ScopeType::VCD_MODULE, scope, std::string());
  }
  void leave() { writer_.upscope(); }
  std::uint32_t declare(const std::string& name, unsigned bits, std::uint32_t alias) {
    return writer_.createVar(fst::Hierarchy::VarType::VCD_WIRE,
                             fst::Hierarchy::VarDirection::IMPLICIT, bits, name, alias);
  }
  void advance(std::uint64_t time) { writer_.emitTimeChange(time); }
  void change(std::uint32_t signal, const std::string& bits) {
    writer_.emitValueChange(signal, bits.c_str());
  }
  bool close() { return writer_.close(), true; }

 private:
  fst::Writer writer_;
};

#else

class FstWriter {
 public:
  explicit FstWriter(const std::string& path) : writer_(fstWriterCreate(path.c_str(), 1)) {
    fstWriterSetTimescaleFromString(writer_, "1ps");
  }

  void enter(const std::string& scope) {
    fstWriterSetScope(writer_, FST_ST_VCD_MODULE, scope.c_str(), nullptr);
  }
  void leave() { fstWriterSetUpscope(writer_); }
  std::uint32_t declare(const std::string& name, unsigned bits, std::uint32_t alias) {
    return fstWriterCreateVar(writer_, FST_VT_VCD_WIRE, FST_VD_IMPLICIT, bits, name.c_str(), alias);
  }
  void advance(std::uint64_t time) { fstWriterEmitTimeChange(writer_, time); }
  void change(std::uint32_t signal, const std::string& bits) {
    fstWriterEmitValueChange(writer_, signal, bits.c_str());
  }
  bool close() { return fstWriterClose(writer_), writer_ != nullptr; }

 private:
  decltype(fstWriterCreate("", 1)) writer_;
};

#endif

}  // namespace i2e
