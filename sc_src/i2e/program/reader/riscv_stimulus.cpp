#include "i2e/program/reader/riscv_stimulus.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/program/reader/known_accesses.h"

namespace i2e::reader {
namespace {

enum class Operands : std::uint8_t { none, address, number, result, load, store, move };

struct Stimulus {
  std::string_view name;
  Operands operands;
  Spelling spelling;
  std::uint8_t size = 8;
};

constexpr Stimulus kStimuli[] = {
    {"flw", Operands::load, Spelling::floating, 4},
    {"fld", Operands::load, Spelling::floating},
    {"fsw", Operands::store, Spelling::floating, 4},
    {"fsd", Operands::store, Spelling::floating},
    {"fmv.x.w", Operands::move, Spelling::plain, 4},
    {"fmv.w.x", Operands::move, Spelling::plain, 4},
    {"fmv.x.d", Operands::move, Spelling::plain},
    {"fmv.d.x", Operands::move, Spelling::plain},
    {"c.lw", Operands::load, Spelling::compressed, 4},
    {"c.ld", Operands::load, Spelling::compressed},
    {"c.sw", Operands::store, Spelling::compressed, 4},
    {"c.sd", Operands::store, Spelling::compressed},
    {"cbo.zero", Operands::address, Spelling::block_zero},
    {"cbo.clean", Operands::address, Spelling::block_clean},
    {"cbo.flush", Operands::address, Spelling::block_flush},
    {"cbo.inval", Operands::address, Spelling::block_invalidate},
    {"prefetch.i", Operands::address, Spelling::prefetch_i},
    {"prefetch.r", Operands::address, Spelling::prefetch_r},
    {"prefetch.w", Operands::address, Spelling::prefetch_w},
    {"sfence.vma", Operands::none, Spelling::sfence},
    {"ecall", Operands::none, Spelling::ecall},
    {"unimp", Operands::none, Spelling::illegal},
    {"faulting.lr", Operands::address, Spelling::faulting_lr},
    {"interrupt", Operands::number, Spelling::interrupt},
    {"timer", Operands::number, Spelling::timer},
    {"patch", Operands::result, Spelling::patch},
};

void read_listed(const Stimulus& what, Scanner& in, ThreadBuilder& code) {
  Instruction ins = {.size = what.size, .sign_extend = true, .spelling = what.spelling};
  const Operands operands = what.operands;
  if (operands >= Operands::result)
    (operands == Operands::store ? ins.rs2 : ins.rd) = read_register(kRiscv, in, code);
  if (operands > Operands::result) in.expect(',');
  if (operands == Operands::move) ins.rs1 = read_register(kRiscv, in, code);
  if (operands == Operands::number) ins.imm2 = in.number();
  if (operands == Operands::load || operands == Operands::store)
    ins.kind = operands == Operands::load ? Kind::load : Kind::store;
  if (ins.kind != Kind::nm || operands == Operands::address) {
    const Operand address = read_riscv_address(in, code);
    ins.rs1 = address.reg;
    ins.imm1 = address.imm;
  }
  for (unsigned slot = 0; slot < (what.spelling == Spelling::block_zero ? kStoresOfABlock : 1);
       ++slot) {
    ins.is_joined = slot != 0;
    code.emit(ins);
  }
}

// "x0,4,e32,m2,ta,ma". Each access says its own width.
void read_vector_length(Scanner& in, ThreadBuilder& code) {
  const Reg rd = read_register(kRiscv, in, code);
  in.expect(',');
  const char* const place = in.here();
  const Word length = in.number();
  if (length == 0 || length > kMostElements)
    in.fail(place, fmt::format("a vector has 1 to {} elements here", kMostElements));
  while (in.accept(',')) in.name("a part of the vector's type");
  code.vector_length = length;
  code.compute(Op::add, rd, constant(length), {});
}

// "vle32.v", "vsse8.v" and their kin.
bool read_vector_access(std::string_view name, Scanner& in, ThreadBuilder& code) {
  if (!name.starts_with("vl") && !name.starts_with("vs")) return false;
  const bool loads = name[1] == 'l', is_strided = name.substr(2).starts_with("se");
  name.remove_prefix(is_strided ? 3 : 2);
  const unsigned bits = strip_suffix(name, ".v") ? numbered(name, 'e').value_or(0) : 0;
  if (bits != 8 && bits != 16 && bits != 32 && bits != 64) return false;
  if (code.vector_length == 0) in.fail(in.here(), "a vector access needs a vsetivli before it");
  const std::string_view vector = in.name("a vector register");
  if (numbered(vector, 'v').value_or(32) >= 32) in.fail_naming("unknown vector register", vector);
  in.expect(',');
  const Operand base = read_riscv_address(in, code);
  Word stride = bits / 8;
  if (is_strided) {
    in.expect(',');
    const char* const place = in.here();
    const std::optional<Word> known = code.constant_just_put_in(read_register(kRiscv, in, code));
    if (!known) in.fail(place, "set the stride with `li`, just before the access");
    stride = *known;
  }
  for (unsigned index = 0; index < code.vector_length; ++index) {
    const Reg element = code.named_register(fmt::format("v{}_{}", *numbered(vector, 'v'), index));
    Instruction& ins =
        code.access(loads ? Kind::load : Kind::store, bits / 8, loads ? element : 0,
                    {base.reg, base.imm + index * stride}, {loads ? Reg{0} : element});
    ins.sign_extend = true;
    ins.spelling = is_strided ? Spelling::strided_vector : Spelling::vector;
    ins.is_joined = index != 0;
  }
  return true;
}

}  // namespace

std::optional<RegisterName> parse_other_riscv_register(std::string_view name) {
  constexpr unsigned kFile = 32;
  if (const unsigned number = numbered(name, 'f').value_or(kFile); number < kFile)
    return RegisterName{fmt::format("f{}", number), kFile + number};
  if (name.size() < 4 || name[name.size() - 2] != '_') return std::nullopt;
  const unsigned vector = numbered(name.substr(0, name.size() - 2), 'v').value_or(kFile);
  const unsigned element = name.back() - '0';
  if (vector >= kFile || element >= kMostElements) return std::nullopt;
  return RegisterName{fmt::format("v{}_{}", vector, element),
                      2 * kFile + kMostElements * vector + element};
}

Operand read_riscv_address(Scanner& in, ThreadBuilder& code) {
  const Word offset = in.at_number() ? in.number() : 0;
  in.expect('(');
  const Reg base = read_register(kRiscv, in, code);
  in.expect(')');
  return {base, offset};
}

bool read_riscv_stimulus(std::string_view mnemonic, Scanner& in, Variables& variables,
                         ThreadBuilder& code) {
  const LowerName lower(mnemonic);
  const std::string_view name = lower.view();
  if (const Stimulus* const found = find_named(kStimuli, name))
    return read_listed(*found, in, code), true;
  if (name == "vsetivli") return read_vector_length(in, code), true;
  if (name != "synonym" && name != "remapped") return read_vector_access(name, in, code);
  const Pc first = code.next_pc();
  const std::string_view access = in.name("an access");
  if (LowerName(access).view() == "synonym" || LowerName(access).view() == "remapped")
    in.fail_naming("expected an access, not", access);
  kRiscv.read_instruction(access, in, variables, code);
  code.route_from(first, name == "synonym" ? Route::synonym : Route::remapped);
  return true;
}

void fill_zeroed_blocks(Program& program, const std::map<Addr, std::uint8_t>& declared_sizes) {
  for (std::size_t core = 0; core < program.threads.size(); ++core) {
    Thread& thread = program.threads[core];
    if (!std::ranges::contains(thread.code, Spelling::block_zero, &Instruction::spelling)) continue;
    const std::vector<KnownAccess> known = known_accesses(thread, core);
    for (Pc first = 0; first < thread.code.size(); ++first) {
      if (thread.code[first].spelling != Spelling::block_zero || thread.code[first].is_joined)
        continue;
      const auto refuse = [&](const std::string& cause) {
        throw InputError(program.file, thread.source[first].line, cause);
      };
      const auto found = std::ranges::find(known, first, &KnownAccess::pc);
      if (found == known.end()) refuse("cbo.zero needs an address that is the same in every run");
      const Addr start = found->address & -program.cache_block;
      const Word offset = thread.code[first].imm1;
      Pc pc = first;
      for (auto location =
               std::ranges::lower_bound(program.locations, start, {}, &Location::address);
           location != program.locations.end() && location->address - start < program.cache_block;
           ++location, ++pc) {
        if (pc == first + kStoresOfABlock)
          refuse(fmt::format("cbo.zero takes a block of at most {} locations", kStoresOfABlock));
        if (location->size == 0)
          location->size = std::prev(declared_sizes.upper_bound(location->address))->second;
        Instruction& store = thread.code[pc];
        store.kind = Kind::store;
        store.size = location->size;
        store.imm1 = offset + location->address - found->address;
      }
      if (pc == first) refuse("this cbo.zero clears no location of the test");
      for (; pc < first + kStoresOfABlock; ++pc) thread.code[pc] = {.ordering = {.lowered = true}};
    }
  }
}

}  // namespace i2e::reader
