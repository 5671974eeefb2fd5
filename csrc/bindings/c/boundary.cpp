#include "bindings/c/boundary.hpp"

#include <cstdio>

namespace {

// Of fixed size, so that a lack of memory can be reported too.
thread_local char last_error[1024] = "";

poslp_error record(poslp_error code, const char* message) {
  std::snprintf(last_error, sizeof last_error, "%s", message);
  return code;
}

}  // namespace

poslp_error poslp::c::record_exception() noexcept {
  try {
    throw;
  } catch (const InputError& error) {
    return record(POSLP_ERROR_INPUT, error.what());
  } catch (const std::bad_alloc&) {
    return record(POSLP_ERROR_MEMORY, "out of memory");
  } catch (const std::length_error&) {
    return record(POSLP_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return record(POSLP_ERROR_INTERNAL, error.what());
  } catch (...) {
    return record(POSLP_ERROR_INTERNAL, "an exception of unknown type was thrown");
  }
}

const char* poslp_last_error() { return last_error; }

const char* poslp_version() { return poslp::version(); }
