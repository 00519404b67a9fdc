#include "i2e/verilog/sites.h"

#include <algorithm>
#include <cctype>
#include <set>

namespace i2e::verilog {
namespace {

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::ranges::contains(choices, text);
}

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$';
}

class Lexer {
 public:
  Lexer(std::string_view source, const std::vector<std::string>& defines) : rest_(source) {
    for (const std::string& define : defines) defined_.insert(define.substr(0, define.find('=')));
  }

  std::vector<Token> run() {
    std::vector<Token> tokens;
    for (Token token; next(token);) {
      if (token.type == Token::macro && take_directive(token.text)) continue;
      if (std::ranges::all_of(branches_, &Branch::is_on)) tokens.push_back(token);
    }
    return tokens;
  }

 private:
  struct Branch {
    bool is_on;
    bool has_been_on;
  };

  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    line_ += std::ranges::count(taken, '\n');
    rest_.remove_prefix(taken.size());
    return taken;
  }
  std::size_t past(std::string_view end, std::size_t from) const {
    return std::min(rest_.find(end, from), rest_.size()) + end.size();
  }
  std::size_t word_end(std::size_t at) const {
    while (at < rest_.size() && is_word_character(rest_[at])) ++at;
    return at;
  }
  // Such as 8'hff, '0 or 12, and not the tick of a cast.
  std::size_t number_end() const {
    const std::size_t tick = word_end(0);
    const bool is_based =
        tick + 1 < rest_.size() && rest_[tick] == '\'' && is_word_character(rest_[tick + 1]);
    return is_based ? word_end(tick + 1) : tick;
  }
  std::size_t string_end() const {
    std::size_t at = 1;
    while (at < rest_.size() && rest_[at] != '"') at += rest_[at] == '\\' ? 2 : 1;
    return at + 1;
  }

  bool next(Token& token) {
    while (!rest_.empty()) {
      if (rest_.starts_with("//") || rest_.starts_with("/*")) {
        take(past(rest_[1] == '/' ? "\n" : "*/", 2));
      } else if (rest_.starts_with("(*") && !rest_.starts_with("(*)")) {
        take(past("*)", 2));
      } else if (std::isspace(static_cast<unsigned char>(rest_[0])) != 0) {
        take(1);
      } else {
        token.line = line_;
        const auto [type, length] = classify();
        token.type = type;
        token.text = take(length);
        return true;
      }
    }
    return false;
  }

  std::pair<Token::Type, std::size_t> classify() const {
    const char c = rest_[0];
    if (c == '`') return {Token::macro, word_end(1)};
    if (c == '"') return {Token::number, string_end()};
    if (std::isdigit(static_cast<unsigned char>(c)) != 0 || (c == '\'' && number_end() != 0))
      return {Token::number, number_end()};
    if (is_word_character(c)) return {Token::word, word_end(0)};
    for (const std::string_view symbol :
         {"<<<", ">>>", "===", "!==", "<<=", ">>=", "&&", "||", "==", "!=",
          "<=",  ">=",  "<<",  ">>",  "::",  "+:",  "-:", "~&", "~|", "~^",
          "^~",  "**",  "++",  "--",  "+=",  "-=",  "|=", "&=", "^="}) {
      if (rest_.starts_with(symbol)) return {Token::symbol, symbol.size()};
    }
    return {Token::symbol, 1};
  }

  bool take_directive(std::string_view name) {
    Token argument;
    if (is_one_of(name, {"`ifdef", "`ifndef", "`elsif", "`define"}) && !next(argument)) return true;
    const bool is_defined = defined_.contains(std::string(argument.text));
    if (name == "`ifdef" || name == "`ifndef") {
      const bool is_on = is_defined == (name == "`ifdef");
      branches_.push_back({is_on, is_on});
    } else if ((name == "`else" || name == "`elsif") && !branches_.empty()) {
      Branch& branch = branches_.back();
      branch.is_on = !branch.has_been_on && (name == "`else" || is_defined);
      branch.has_been_on |= branch.is_on;
    } else if (name == "`endif" && !branches_.empty()) {
      branches_.pop_back();
    } else if (is_one_of(name, {"`define", "`include", "`timescale", "`default_nettype", "`undef",
                                "`resetall"})) {
      if (name == "`define" && std::ranges::all_of(branches_, &Branch::is_on))
        defined_.emplace(argument.text);
      for (std::string_view line;
           (line = take(past("\n", 0))).ends_with("\\\n") || line.ends_with("\\\r\n");) {
      }
    } else {
      return false;
    }
    return true;
  }

  std::string_view rest_;
  unsigned line_ = 1;
  std::set<std::string> defined_;
  std::vector<Branch> branches_;
};

class SiteFinder {
 public:
  explicit SiteFinder(const std::vector<Token>& tokens) : tokens_(tokens) {}

  std::vector<Site> run() && {
    while (!at_end()) {
      if (accept({"assign", "always", "always_comb", "always_ff", "always_latch"}) ||
          tokens_[at_].type == Token::macro) {
        statement();
      } else if (accept({"function"})) {
        function();
      } else {
        ++at_;
      }
    }
    return std::move(sites_);
  }

 private:
  static constexpr unsigned kDeepest = 500;

  bool at_end() const { return at_ >= tokens_.size(); }
  bool is_at(std::initializer_list<std::string_view> choices) const {
    return !at_end() && is_one_of(tokens_[at_].text, choices);
  }
  bool accept(std::initializer_list<std::string_view> choices) {
    return is_at(choices) && ++at_ != 0;
  }
  // Over one token, or all in a bracket.
  void step() { at_ = (is_at({"(", "[", "{"}) ? closing(tokens_, at_) : at_) + 1; }

  // One that a constant is made with must stay constant.
  void function() {
    std::string_view name;
    for (; !at_end() && !is_at({";"}); step())
      name = tokens_[at_].type == Token::word ? tokens_[at_].text : name;
    const std::size_t before = sites_.size();
    while (!at_end() && !accept({"endfunction"})) statement();
    bool in_constant = false;
    for (const Token& token : tokens_) {
      in_constant =
          token.text != ";" && (in_constant || is_one_of(token.text, {"parameter", "localparam"}));
      if (in_constant && token.text == name) sites_.resize(before);
    }
  }

  void statement() {
    if (at_end() || ++depth_ > kDeepest) {
      at_ = tokens_.size();
    } else if (accept({"@", "#", "for", "foreach", "while", "repeat"})) {
      step();
      statement();
    } else if (accept({"unique", "unique0", "priority", "forever"})) {
      statement();
    } else if (accept({"begin"})) {
      skip_label();
      while (!at_end() && !accept({"end"})) statement();
      skip_label();
    } else if (accept({"if"})) {
      if (is_at({"("})) sites_.push_back({at_ + 1, at_ + 1, closing(tokens_, at_)});
      step();
      statement();
      if (accept({"else"})) statement();
    } else if (accept({"case", "casez", "casex"})) {
      step();
      while (!at_end() && !accept({"endcase"})) case_item();
    } else if (tokens_[at_].type == Token::macro) {
      ++at_;
      if (is_at({"("})) step();
    } else {
      assignment();
    }
    --depth_;
  }

  void skip_label() {
    if (accept({":"})) ++at_;
  }

  void case_item() {
    if (accept({"default"})) {
      accept({":"});
    } else {
      while (!at_end() && !accept({":"})) step();
    }
    statement();
  }

  // Or any other statement up to its semicolon.
  void assignment() {
    const std::size_t target = at_;
    std::size_t first = 0;
    bool is_plain =
        !is_at({"logic", "reg", "wire", "integer", "int", "bit", "automatic", "return"});
    for (bool after_word = false; !at_end() && !is_at({";"}); step()) {
      const bool is_word = tokens_[at_].type == Token::word;
      // Two words in a row declare something, and a comma starts another assignment.
      is_plain &= !(first == 0 && is_word && after_word) && !is_at({",", "#", "@"});
      after_word = is_word;
      if (first == 0 && is_at({"=", "<="})) first = at_ + 1;
    }
    if (is_plain && first != 0 && first < at_ && !at_end() && tokens_[first].text != "'")
      sites_.push_back({target, first, at_});
    ++at_;
  }

  const std::vector<Token>& tokens_;
  std::size_t at_ = 0;
  unsigned depth_ = 0;
  std::vector<Site> sites_;
};

}  // namespace

std::vector<Token> tokens_of(std::string_view source, const std::vector<std::string>& defines) {
  return Lexer(source, defines).run();
}

std::vector<Site> sites_of(const std::vector<Token>& tokens) {
  std::vector<Site> sites = SiteFinder(tokens).run();
  std::erase_if(sites, [](const Site& site) { return site.first >= site.end; });
  return sites;
}

std::size_t closing(const std::vector<Token>& tokens, std::size_t open) {
  for (unsigned depth = 0; open + 1 < tokens.size(); ++open) {
    depth += is_one_of(tokens[open].text, {"(", "[", "{"}) ? 1 : 0;
    if (is_one_of(tokens[open].text, {")", "]", "}"}) && --depth == 0) break;
  }
  return open;
}

}  // namespace i2e::verilog
