#include <skerry/report/private_paths.h>

#include <algorithm>

namespace skerry::report {
namespace {

bool starts_as_path(std::string_view text) {
  return std::ranges::any_of(std::array{"/", "./", "../", "~/"}, [&](std::string_view start) {
    return text.starts_with(start) && text.size() > start.size() && text[start.size()] != ' ';
  });
}

/// Whether a file's name with an extension, such as counts.csv, ends before the next slash.
bool starts_with_file(std::string_view text) {
  const std::string_view part = text.substr(0, text.find('/'));
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0; };
  for (std::size_t dot = part.find('.', 1); dot != std::string_view::npos;
       dot = part.find('.', dot + 1)) {
    if (dot + 1 == part.size() || !is_letter(part[dot + 1])) continue;
    const std::size_t end = part.find_first_of(" :,;|@)'\"`", dot);
    if (end != std::string_view::npos || part.size() == text.size()) return true;
  }
  return false;
}

/// The length of the folders at the start of `text`. A path that starts from the root or with dots
/// may have spaces, and any other is one word.
std::size_t length_of_folders(std::string_view text) {
  const std::size_t limit = text.find_first_of(starts_as_path(text) ? ":\n" : ": \n");
  for (std::size_t slash = text.find('/'); slash < limit; slash = text.find('/', slash + 1)) {
    const std::string_view rest = text.substr(slash + 1);
    if (starts_with_file(starts_as_path(text) ? rest : rest.substr(0, rest.find(' '))))
      return slash + 1;
  }
  // It names a folder, or a file with no extension.
  return starts_as_path(text) ? text.substr(0, limit).rfind('/') + 1 : 0;
}

std::string without_folders(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    text.remove_prefix(length_of_folders(text));
    const std::size_t word = std::min(text.find_first_of(" '\"`(="), text.size() - 1) + 1;
    result += text.substr(0, word);
    text.remove_prefix(word);
  }
  return result;
}

/// Recursive, but the data are few levels deep.
void remove_folders(Json& data, bool may_have_paths) {
  if (data.is_string() && may_have_paths) data = without_folders(data.get<std::string>());
  if (!data.is_structured()) return;
  for (const auto& item : data.items()) {
    const std::string& key = item.key();
    // A sweep has a column for each key that it varies.
    const bool is_text = key == "warnings" || key == "doubts" || key == "error" ||
                         key == "settings" || key == "file" ||
                         (key.find('/') != std::string::npos && item.value().is_array());
    remove_folders(item.value(), may_have_paths || is_text);
  }
}

}  // namespace

void remove_folders_from(Json& data) { remove_folders(data, false); }

}  // namespace skerry::report
