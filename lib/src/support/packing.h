// Serialisation of values as their bytes in memory, for files and messages that the same kind of
// machine reads back. Packer and Unpacker have the same interface, so one function template can
// list a type's members for both.
#pragma once

#include <skerry/support/error.h>

#include <cstdint>
#include <cstring>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

namespace skerry {

class Packer {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  /// Writes the length of `list` and returns the list, so that the caller can write its items.
  template <class List>
  List& sized(List& list) {
    put(std::uint64_t{list.size()});
    return list;
  }

  std::string bytes;

 private:
  template <class Value>
  void put(const Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else {
      for (const auto& item : sized(value)) put(item);
    }
  }
};

/// Reads what a Packer wrote. Throws InputError if the bytes run out.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  template <class List>
  List& sized(List& list) {
    std::uint64_t size = 0;
    get(size);
    require(size);
    list.resize(size);
    return list;
  }

 private:
  void require(std::size_t bytes) const {
    if (bytes > rest_.size()) throw InputError("its data are cut short");
  }

  template <class Value>
  void get(Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      require(sizeof(value));
      std::memcpy(&value, rest_.data(), sizeof(value));
      rest_.remove_prefix(sizeof(value));
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else {
      for (auto& item : sized(value)) get(item);
    }
  }

  template <class Key, class Value>
  void get(std::map<Key, Value>& map) {
    std::vector<std::pair<Key, Value>> entries;
    get(entries);
    map = {entries.begin(), entries.end()};
  }

  std::string_view rest_;
};

}  // namespace skerry
