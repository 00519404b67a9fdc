#pragma once

#include <string>
#include <string_view>

namespace i2e {

// Creates or empties the file and writes `content`. Throws InputError with the system's reason.
void write_file(const std::string& path, std::string_view content);

// Throws InputError.
std::string read_file(const std::string& path);

// A hidden name beside `path`, to write under until the content is whole.
std::string draft_path(const std::string& path);
bool is_draft(const std::string& path);

// Makes the folder and those above it. Throws InputError.
void make_folder(const std::string& path);

// `text` as the name of a file, with no folder and nothing that a shell would read.
std::string file_name_for(std::string_view text);

// `text` as one word of a shell command.
std::string shell_word(std::string_view text);

}  // namespace i2e
