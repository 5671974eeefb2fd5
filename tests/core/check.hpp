// The test harness. It is this small so that `ctest` needs nothing but a compiler.
#pragma once

#include <cmath>
#include <string>

#include "poslp/poslp.hpp"

namespace check {

bool add(const char* file, const char* name, void (*body)());
[[noreturn]] void fail(const char* file, int line, const char* condition);
[[noreturn]] void skip(const char* reason);
// Names the case at hand, for the report of a failure.
void note(const std::string& text);

inline bool near(double a, double b, double tolerance = 1e-12) {
  return std::abs(a - b) <= tolerance * std::fmax(std::abs(a), std::abs(b));
}

// The message of the InputError that `body` throws; empty if it throws none.
template <class Body>
std::string refusal(Body&& body) {
  try {
    body();
  } catch (const poslp::InputError& error) {
    return error.what();
  }
  return {};
}

}  // namespace check

#define TEST(name)                                                              \
  void name();                                                                  \
  [[maybe_unused]] const bool name##_added = check::add(__FILE__, #name, name); \
  void name()

#define CHECK(...) ((__VA_ARGS__) ? void() : check::fail(__FILE__, __LINE__, #__VA_ARGS__))
