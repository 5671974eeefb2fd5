// The extension has one submodule per area. A file in this folder adds its own with
//   const Submodule kName("name", [](py::module_& module) { ... });
// and describes it in poslp/_native/name.pyi.
#pragma once

#include <pybind11/pybind11.h>

namespace poslp::python {

struct Submodule {
  Submodule(const char* name, void (*define)(pybind11::module_&));
};

}  // namespace poslp::python
