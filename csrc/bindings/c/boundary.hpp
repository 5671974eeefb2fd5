// What every function of the C API does at the boundary: check pointers and stop exceptions.
#pragma once

#include <span>

#include "poslp/poslp.h"
#include "support/message.hpp"
#include "support/types.hpp"

namespace poslp::c {

using detail::refuse;
using detail::Values;
using detail::Vector;

// Records the message of the exception being handled, and returns its code.
poslp_error record_exception() noexcept;

template <class Body>
poslp_error guarded(Body&& body) noexcept {
  try {
    body();
    return POSLP_OK;
  } catch (...) {
    return record_exception();
  }
}

template <class T>
T& required(const char* name, T* pointer) {
  if (pointer == nullptr) refuse(name, " is NULL");
  return *pointer;
}

// Sets *out to a new handle that holds make(), or to NULL on failure.
template <class Handle, class Make>
poslp_error create(const char* name, Handle** out, Make&& make) noexcept {
  return guarded([&] {
    required(name, out) = nullptr;
    *out = new Handle(make());
  });
}

template <class T>
std::span<const T> view(const char* name, const T* data, std::int64_t size) {
  constexpr std::int64_t kLongest = std::numeric_limits<std::ptrdiff_t>::max() / sizeof(T);
  if (size < 0 || size > kLongest) refuse(name, " cannot have ", size, " entries");
  if (data == nullptr && size > 0) refuse(name, " is NULL, but should have ", size, " entries");
  return {data, static_cast<std::size_t>(size)};
}

inline Values view(const char* name, poslp_vector vector) {
  return view(name, vector.data, vector.size);
}

inline bool is_left_out(poslp_vector vector) { return vector.data == nullptr && vector.size == 0; }

}  // namespace poslp::c
