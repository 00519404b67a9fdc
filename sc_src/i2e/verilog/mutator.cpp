#include "i2e/verilog/mutator.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <tuple>

#include "i2e/base/random.h"
#include "i2e/verilog/sites.h"

namespace i2e {
namespace {

using verilog::Site;
using verilog::Token;
using Swap = std::pair<std::string_view, std::string_view>;

constexpr auto kBinarySwaps = std::to_array<Swap>({{"&&", "||"},
                                                   {"||", "&&"},
                                                   {"&", "|"},
                                                   {"|", "&"},
                                                   {"^", "|"},
                                                   {"==", "!="},
                                                   {"!=", "=="},
                                                   {"<", "<="},
                                                   {"<=", "<"},
                                                   {">", ">="},
                                                   {">=", ">"},
                                                   {"+", "-"},
                                                   {"-", "+"},
                                                   {"<<", ">>"},
                                                   {">>", "<<"}});
constexpr auto kOtherSwaps = std::to_array<Swap>({{"!", ""},
                                                  {"~", ""},
                                                  {"&", "|"},
                                                  {"|", "&"},
                                                  {"1'b0", "1'b1"},
                                                  {"1'b1", "1'b0"},
                                                  {"'0", "'1"},
                                                  {"'1", "'0"}});

struct Candidate {
  enum Kind : std::uint8_t { swap, stuck_at_0, stuck_at_1 };

  std::size_t file;
  Site site;
  Kind kind;
  std::size_t token = 0;
  std::string_view replacement;
};

bool ends_operand(const Token& token) {
  return token.type != Token::symbol || token.text == ")" || token.text == "]" || token.text == "}";
}

// Past a part that may have to be a constant: a select, the width of a cast, or a replication
// count.
std::size_t skip_constant(const std::vector<Token>& tokens, std::size_t at, std::size_t end) {
  const std::size_t close = verilog::closing(tokens, at);
  if (tokens[at].text == "[") return close;
  if (tokens[at].text == "(") return close + 1 < end && tokens[close + 1].text == "'" ? close : at;
  for (std::size_t inner = at + 1; inner < close && tokens[inner].text != ","; ++inner) {
    if (tokens[inner].text == "{" && ends_operand(tokens[inner - 1])) return inner - 1;
    if (tokens[inner].text == "(" || tokens[inner].text == "{")
      inner = verilog::closing(tokens, inner);
  }
  return at;
}

void list_candidates(const std::vector<Token>& tokens, std::size_t file,
                     std::vector<Candidate>& all) {
  for (const Site& site : verilog::sites_of(tokens)) {
    // Linters take this name for a signal that nothing reads.
    if (!site.is_condition() && tokens[site.target].text.starts_with("unused")) continue;
    const std::string_view constant = site.end == site.first + 1 ? tokens[site.first].text : "";
    if (constant != "'0" && constant != "1'b0") all.push_back({file, site, Candidate::stuck_at_0});
    if (constant != "'1" && constant != "1'b1") all.push_back({file, site, Candidate::stuck_at_1});
    for (std::size_t at = site.first; at < site.end; ++at) {
      const std::string_view text = tokens[at].text;
      if (text == "[" || text == "(" || text == "{") at = skip_constant(tokens, at, site.end);
      const bool is_binary =
          at != site.first && tokens[at].type == Token::symbol && ends_operand(tokens[at - 1]);
      for (const auto& [from, to] : is_binary ? std::span<const Swap>(kBinarySwaps) : kOtherSwaps) {
        if (text == from) all.push_back({file, site, Candidate::swap, at, to});
      }
    }
  }
}

// On one line, with a space wherever the source has any.
std::string text_of(const std::vector<Token>& tokens, std::size_t first, std::size_t end,
                    const Candidate* swapped = nullptr) {
  std::string text;
  for (std::size_t at = first; at < end; ++at) {
    if (at != first && tokens[at - 1].text.end() != tokens[at].text.begin()) text += ' ';
    text += swapped != nullptr && swapped->token == at ? swapped->replacement : tokens[at].text;
  }
  return text;
}

struct Realised {
  std::string expression;
  std::string change;
  std::string bit;  // that is stuck, as an expression
};

Realised realise(const std::vector<Token>& tokens, const Candidate& one, Random& random) {
  const auto [target, first, end] = one.site;
  const std::string original = text_of(tokens, first, end);
  const bool is_1 = one.kind == Candidate::stuck_at_1;
  if (one.kind == Candidate::swap) {
    constexpr std::size_t kContext = 5;
    const std::size_t from = std::max(first + kContext, one.token) - kContext;
    const std::size_t to = std::min(end, one.token + 1 + kContext);
    return {text_of(tokens, first, end, &one),
            fmt::format("`{}` becomes `{}`", text_of(tokens, from, to),
                        text_of(tokens, from, to, &one))};
  }
  if (one.site.is_condition())
    return {is_1 ? "1'b1" : "1'b0",
            fmt::format("`if ({})` is {}", original, is_1 ? "always taken" : "never taken")};
  constexpr unsigned kWidest = 1024;
  const unsigned bit = random.below(kWidest);
  const std::string name = text_of(tokens, target, first - 1);
  return {fmt::format("({0}) {1}(($bits({2}))'(1) << {3} % $bits({2}))", original,
                      is_1 ? "| " : "& ~", name, bit),
          fmt::format("{} of `{}` is stuck at {}", kSomeBit, name, is_1 ? 1 : 0),
          fmt::format("{} % $bits({})", bit, name)};
}

}  // namespace

MutatedSources mutate(const std::vector<std::string>& texts,
                      const std::vector<std::string>& defines, std::uint64_t seed,
                      std::size_t count) {
  std::vector<std::vector<Token>> tokens;
  std::vector<Candidate> drawn;
  for (const std::string& text : texts) {
    tokens.push_back(verilog::tokens_of(text, defines));
    list_candidates(tokens.back(), tokens.size() - 1, drawn);
  }
  MutatedSources mutated = {.texts = texts, .possible = drawn.size()};
  Random random(seed);
  random.shuffle(drawn);
  drawn.resize(std::min(count, drawn.size()));
  std::ranges::sort(drawn, {}, [](const Candidate& one) {
    return std::tuple(one.file, one.site.first, one.token, one.kind);
  });

  // By file and offset, the last first.
  std::map<std::pair<std::size_t, std::size_t>, std::string, std::greater<>> insertions;
  for (const Candidate& one : drawn) {
    const std::vector<Token>& of_file = tokens[one.file];
    auto [expression, change, bit] = realise(of_file, one, random);
    mutated.mutations.push_back(
        {one.file, of_file[one.kind == Candidate::swap ? one.token : one.site.target].line,
         std::move(change)});
    const auto offset_of = [&](const char* place) {
      return std::pair(one.file, static_cast<std::size_t>(place - texts[one.file].data()));
    };
    // The bit goes into a comment of the generated code, where the builder reads it.
    const std::string note =
        bit.empty() ? "" : fmt::format(R"(/*i2e {} ", {}, "*/)", mutated.mutations.size(), bit);
    insertions[offset_of(of_file[one.site.first].text.begin())] += fmt::format(
        "$c1(\"(i2e_mutant == {}{})\") ? ({}) : (", mutated.mutations.size(), note, expression);
    insertions[offset_of(of_file[one.site.end - 1].text.end())] += ')';
  }
  for (const auto& [place, text] : insertions)
    mutated.texts[place.first].insert(place.second, text);
  return mutated;
}

}  // namespace i2e
