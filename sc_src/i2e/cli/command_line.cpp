#include "i2e/cli/command_line.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <charconv>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

constexpr const char* kExitCodes = R"(Exit codes:
  0  nothing wrong
  1  a violation, a hang or a failed comparison
  2  bad input or usage; the other files of a batch are still done
  3  not decided: a limit was reached

`i2e COMMAND --help` lists a command's options, with examples.)";

// CLI11 would wrap a negative number around, and read a leading zero as octal.
template <class Number>
void add_number(CLI::App& app, const std::string& name, Number& value, Number least, Number most,
                const std::string& help) {
  const auto parse = [=, &value](const std::string& text) {
    value = parse_number(name, text, least, most);
  };
  CLI::Option* const option = app.add_option_function<std::string>(name, parse, help);
  option->type_name("N")->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  if (value >= least) option->default_str(std::to_string(value));
}

std::string help_row(const std::string& name, const std::string& text) {
  constexpr std::size_t kColumn = 28;
  const char* const gap = name.size() + 2 <= kColumn ? "" : "\n  ";
  return fmt::format("  {}{}{:{}}{}\n", name, gap, "", *gap != 0 ? kColumn : kColumn - name.size(),
                     text);
}

// CLI11's own layout changes with its version, and the manual page and the completion read this.
std::string help_of(const CLI::App* app, const std::string& name, CLI::AppFormatMode /*mode*/) {
  std::string usage = name + " [OPTIONS]", positionals, options, commands;
  for (const CLI::Option* option : app->get_options()) {
    std::string words = option->get_name(option->get_positional(), !option->get_positional());
    const bool is_list = option->get_expected_max() > 1;
    if (option->get_positional())
      usage += fmt::format(fmt::runtime(option->get_required() ? " {}{}" : " [{}{}]"), words,
                           is_list ? "..." : "");
    if (option->get_expected_max() != 0 && !option->get_type_name().empty())
      words += ' ' + option->get_type_name();
    if (option->get_expected_max() != 0 && !option->get_default_str().empty())
      words += '=' + option->get_default_str();
    (option->get_positional() ? positionals : options) +=
        help_row(words + (is_list ? " ..." : ""), option->get_description());
  }
  for (const CLI::App* command : app->get_subcommands({}))
    commands += help_row(command->get_name(), command->get_description());
  const auto section = [](const char* title, const std::string& rows) {
    return rows.empty() ? "" : fmt::format("\n{}:\n{}", title, rows);
  };
  return fmt::format("{}\nUsage: {}{}\n{}{}{}\n{}\n", app->get_description(), usage,
                     commands.empty() ? "" : " [SUBCOMMAND]", section("Positionals", positionals),
                     section("Options", options), section("Subcommands", commands),
                     app->get_footer());
}

// CLI11 would split a word such as `[a,b]`, so that gets an end which no argument can have.
std::vector<std::string> guarded_in_reverse(int argc, char** argv) {
  std::vector<std::string> words;
  for (int index = argc - 1; index > 0; --index) {
    if (words.emplace_back(argv[index]).ends_with(']')) words.back() += '\0';
  }
  return words;
}

std::string unguarded(std::string word) {
  if (word.ends_with('\0')) word.pop_back();
  return word;
}

}  // namespace

std::uint64_t parse_number(const std::string& option, std::string_view text, std::uint64_t least,
                           std::uint64_t most) {
  const bool hex = text.starts_with("0x");
  const char* const last = text.data() + text.size();
  std::uint64_t value = 0;
  const auto [end, error] =
      std::from_chars(text.data() + (hex ? 2 : 0), last, value, hex ? 16 : 10);
  if (error != std::errc() || end != last || value < least || value > most) {
    throw InputError(
        fmt::format("{}: '{}' is not a number from {} to {}", option, text, least, most));
  }
  return value;
}

std::pair<std::uint64_t, std::uint64_t> parse_range(const std::string& option,
                                                    std::string_view text, std::uint64_t most) {
  const std::size_t dots = text.find("..");
  const std::uint64_t first = parse_number(option, text.substr(0, dots), 0, most);
  if (dots == std::string_view::npos) return {first, first};
  return {first, parse_number(option, text.substr(dots + 2), first, most)};
}

std::chrono::seconds parse_duration(const std::string& option, const std::string& text) {
  constexpr double kLongest = 1e9;
  const std::map<std::string, double> units = {{"", 1},     {"s", 1},    {"m", 60},
                                               {"min", 60}, {"h", 3600}, {"d", 86400}};
  double seconds = 0;
  for (std::size_t at = 0; at < text.size() && seconds >= 0;) {
    const std::size_t unit = std::min(text.find_first_not_of("0123456789.", at), text.size());
    const std::size_t end = std::min(text.find_first_of("0123456789", unit), text.size());
    const auto found = units.find(text.substr(unit, end - unit));
    seconds =
        unit == at || found == units.end()
            ? -1
            : seconds + found->second * std::strtod(text.substr(at, unit - at).c_str(), nullptr);
    at = end;
  }
  if (seconds < 1 || seconds > kLongest)
    throw InputError(fmt::format("{} takes a time, as 90s, 10m or 8h, and not '{}'", option, text));
  return std::chrono::seconds(static_cast<std::int64_t>(seconds));
}

void Options::paths(std::vector<std::string>& paths) {
  words("PATH", paths, "A litmus file, a folder of them, or an @list");
}

void Options::words(const std::string& name, std::vector<std::string>& values,
                    const std::string& help, bool is_required) {
  // Once a list has all that it expects, CLI11 ends the command at `--`. So this never has enough.
  constexpr int kEndless = CLI::detail::expected_max_vector_size;
  app_.add_option(name, values, help)
      ->required(is_required)
      ->type_name("")
      ->expected(kEndless, kEndless)
      ->allow_extra_args(false)
      ->take_all();
}

void Options::repeated(const std::string& name, const std::string& placeholder,
                       std::vector<std::string>& values, const std::string& help) {
  app_.add_option(name, values, help)->allow_extra_args(false)->type_name(placeholder);
}

void Options::positional(const std::string& name, std::string& value, const std::string& help) {
  app_.add_option(name, value, help)->required()->type_name("");
}

void Options::flag(const std::string& name, bool& value, const std::string& help) {
  app_.add_flag(name, value, help);
}

void Options::text(const std::string& name, const std::string& placeholder, std::string& value,
                   const std::string& help) {
  app_.add_option(name, value, help)->type_name(placeholder)->capture_default_str();
}

void Options::choice(const std::string& name, std::string& value,
                     const std::vector<std::string>& choices, const std::string& help) {
  app_.add_option(name, value, help)
      ->transform(CLI::IsMember(choices, CLI::ignore_case))
      ->type_name("NAME")
      ->capture_default_str();
}

void Options::list(const std::string& name, std::vector<std::string>& values,
                   const std::string& help) {
  app_.add_option(name, values, help)->delimiter(',')->allow_extra_args(false)->type_name("A,B");
}

void Options::number(const std::string& name, std::uint64_t& value, std::uint64_t least,
                     std::uint64_t most, const std::string& help) {
  add_number(app_, name, value, least, most, help);
}

void Options::number(const std::string& name, unsigned& value, unsigned least, unsigned most,
                     const std::string& help) {
  add_number(app_, name, value, least, most, help);
}

Status run_command_line(int argc, char** argv, const Commands& commands) {
  CLI::App app("A reference model and scoreboard for multiprocessor memory ordering", "i2e");
  app.formatter_fn(help_of);
  app.set_version_flag("--version", "i2e " I2E_VERSION);
  app.footer(kExitCodes);
  app.require_subcommand(0, 1);
  for (const auto& command : commands) {
    const Command::About about = command->about();
    CLI::App* const sub = app.add_subcommand(about.name, about.summary);
    sub->footer(std::string("Examples:\n") + about.examples);
    Options options(*sub);
    command->declare(options);
    for (CLI::Option* const option : sub->get_options()) option->transform(unguarded);
  }
  try {
    app.parse(guarded_in_reverse(argc, argv));
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? Status::ok : Status::bad_input;
  }
  for (const auto& command : commands) {
    if (app.got_subcommand(command->about().name)) return command->run();
  }
  fmt::print(stderr, "{}", app.help());
  return Status::bad_input;
}

}  // namespace i2e
