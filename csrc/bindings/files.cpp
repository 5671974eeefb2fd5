// poslp._native.files: the inner loops of the file readers.
#include <pybind11/stl.h>

#include "bindings/arrays.hpp"
#include "bindings/module.hpp"
#include "files/edges.hpp"
#include "files/numbers.hpp"
#include "files/screen.hpp"

namespace poslp::python {
namespace {

using namespace files;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

py::str readable(const std::string& message) {
  return py::bytes(message).attr("decode")("utf-8", "backslashreplace");
}

py::list readable(const std::vector<std::string>& messages) {
  py::list texts;
  for (const std::string& message : messages) texts.append(readable(message));
  return texts;
}

void translate_file_error(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const FileError& error) {
    py::set_error(py::module_::import("poslp._errors").attr("InputError"), readable(error.what()));
  }
}

void define_numbers(py::module_& module) {
  py::class_<Fit>(module, "Fit", py::module_local())
      .def_readonly("numbers_read", &Fit::numbers_read)
      .def_readonly("flaw", &Fit::flaw)
      .def_readonly("follows_lines", &Fit::follows_lines);
  py::class_<Numbers>(module, "Numbers", py::module_local())
      .def(py::init())
      .def("feed", &Numbers::feed, WithoutGil())
      .def("__len__", &Numbers::size)
      .def("__getitem__", &Numbers::at)
      .def("line_of", &Numbers::line_of)
      .def("line_without", &Numbers::line_without)
      .def("line_with_fraction", &Numbers::line_with_fraction)
      .def("fit", &Numbers::fit, WithoutGil())
      .def("sets", [](const Numbers& numbers, bool by_column) {
        Sets sets = numbers.sets(by_column);
        return py::make_tuple(to_array(std::move(sets.costs)), to_array(std::move(sets.offsets)),
                              to_array(std::move(sets.members)));
      });
}

void define_edges(py::module_& module) {
  module.def("split_fields", [](Text line, char separator, Offset line_number) {
    std::vector<std::string> fields;
    split_fields(line, separator, line_number, fields);
    return readable(fields);
  });
  py::class_<EdgeReader>(module, "EdgeReader", py::module_local())
      .def(py::init([](char separator, Offset first, int columns, int from, int to, int weight,
                       bool is_dimacs) {
        return EdgeReader({separator, first, columns, from, to, weight, is_dimacs});
      }))
      .def("feed", &EdgeReader::feed, WithoutGil())
      .def("take", [](EdgeReader& reader) {
        return py::make_tuple(py::bytes(reader.labels.lines()), to_array(std::move(reader.ends)),
                              to_array(std::move(reader.weights)));
      });
}

void define_screens(py::module_& module) {
  py::class_<Screen>(module, "Screen", py::module_local())
      .def("feed", [](Screen& screen, Text lines) { return py::bytes(screen.feed(lines)); })
      .def("finish", [](Screen& screen) { return py::bytes(screen.finish()); })
      .def_readonly("maximize", &Screen::maximize)
      .def_readonly("integers", &Screen::integers)
      .def("notices", [](const Screen& screen) { return readable(screen.notices); })
      .def("names",
           [](const Screen& screen) {
             return py::make_tuple(py::bytes(screen.rows.lines()),
                                   py::bytes(screen.columns.lines()));
           })
      .def("take_matrix",
           [](Screen& screen) {
             return py::make_tuple(to_array(std::move(screen.offsets)),
                                   to_array(std::move(screen.indices)),
                                   to_array(std::move(screen.values)));
           })
      .def("ranges", [](Screen& screen) {
        return py::make_tuple(to_array(std::move(screen.range_rows)),
                              to_array(std::move(screen.range_uppers)));
      });
  module.def("mps_screen", mps_screen);
  module.def("lp_screen", lp_screen);
}

const Submodule kFiles("files", [](py::module_& module) {
  py::register_local_exception_translator(translate_file_error);
  define_numbers(module);
  define_edges(module);
  define_screens(module);
});

}  // namespace
}  // namespace poslp::python
