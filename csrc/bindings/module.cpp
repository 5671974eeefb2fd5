#include "bindings/module.hpp"

#include <map>
#include <string>

#include "poslp/poslp.hpp"

namespace py = pybind11;

namespace poslp::python {
namespace {

std::map<std::string, void (*)(py::module_&)>& submodules() {
  static std::map<std::string, void (*)(py::module_&)> all;
  return all;
}

void translate_input_error(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    py::set_error(py::module_::import("poslp._errors").attr("InputError"), error.what());
  }
}

}  // namespace

Submodule::Submodule(const char* name, void (*define)(py::module_&)) {
  submodules()[name] = define;
}

}  // namespace poslp::python

PYBIND11_MODULE(_extension, module) {
  py::register_local_exception_translator(poslp::python::translate_input_error);
  for (const auto& [name, define] : poslp::python::submodules()) {
    py::module_ submodule = module.def_submodule(name.c_str());
    define(submodule);
  }
}
