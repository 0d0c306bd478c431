#include "report/private_paths.h"

#include <algorithm>

namespace skerry::report {
namespace {

bool starts_as_path(std::string_view text) {
  return std::ranges::any_of(std::array{"/", "./", "../", "~/"}, [&](std::string_view start) {
    return text.starts_with(start) && text.size() > start.size() && text[start.size()] != ' ';
  });
}

/// Whether `text` starts with a file name that has an extension, such as counts.csv. A folder's
/// name may contain a dot too, so the name must either be followed by punctuation, or be followed
/// by no slash that belongs to the same path.
bool starts_with_file(std::string_view text) {
  const std::string_view part = text.substr(0, text.find('/'));
  const bool is_last = part.size() == text.size() || part.ends_with(' ') || part.ends_with(" .") ||
                       part.ends_with(" ..");
  for (std::size_t dot = part.find('.', 1); dot != std::string_view::npos && dot + 1 < part.size();
       dot = part.find('.', dot + 1)) {
    if (std::isalpha(static_cast<unsigned char>(part[dot + 1])) != 0 &&
        (is_last || part.find_first_of(":,;|@)'\"`", dot) != std::string_view::npos))
      return true;
  }
  return false;
}

/// Whether all of the text up to a colon is one path, as at the start of a message or in a setting.
bool is_one_path(std::string_view text) {
  const std::string_view part = text.substr(0, text.find_first_of(":|@"));
  const std::size_t slash = part.rfind('/');
  return slash != std::string_view::npos && part.find(" /") == std::string_view::npos &&
         part.find(" ./") == std::string_view::npos &&
         part.find(" ../") == std::string_view::npos && starts_with_file(part.substr(slash + 1)) &&
         !part.ends_with('.');
}

/// Returns the length of the directory part of a path at the start of `text`. Unless
/// `may_have_spaces` is set, the path ends at the first space.
std::size_t length_of_folders(std::string_view text, bool may_have_spaces) {
  const std::size_t limit = text.find_first_of(may_have_spaces ? ":\n" : ": \n");
  for (std::size_t slash = text.find('/'); slash < limit; slash = text.find('/', slash + 1)) {
    const std::string_view rest = text.substr(slash + 1);
    if (starts_with_file(may_have_spaces ? rest : rest.substr(0, rest.find(' ')))) return slash + 1;
  }
  // The path names a folder, or a file with no extension.
  return starts_as_path(text) ? text.substr(0, limit).rfind('/') + 1 : 0;
}

std::string without_folders(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const bool starts_clause = result.empty() || result.ends_with(": ");
    text.remove_prefix(
        length_of_folders(text, starts_as_path(text) || (starts_clause && is_one_path(text))));
    const std::size_t word = std::min(text.find_first_of(" '\"`(="), text.size() - 1) + 1;
    result += text.substr(0, word);
    text.remove_prefix(word);
  }
  return result;
}

/// The recursion is safe, because the data are only a few levels deep.
void remove_folders(Json& data, bool may_have_paths) {
  if (data.is_string() && may_have_paths) data = without_folders(data.get<std::string>());
  if (!data.is_structured()) return;
  for (const auto& item : data.items()) {
    const std::string& key = item.key();
    // A key with a slash is a sweep's column for a setting that it varies, which may hold paths.
    const bool is_text = key == "warnings" || key == "doubts" || key == "error" ||
                         key == "settings" || key == "file" ||
                         (key.find('/') != std::string::npos && item.value().is_array());
    remove_folders(item.value(), may_have_paths || is_text);
  }
}

}  // namespace

void remove_folders_from(Json& data) { remove_folders(data, false); }

}  // namespace skerry::report
