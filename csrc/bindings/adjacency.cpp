// poslp._native.adjacency: reads the dictionaries of a networkx graph. A loop in Python would take
// ten times as long as finding the densest subgraph does.
#include "bindings/arrays.hpp"
#include "bindings/module.hpp"
#include "support/simd.hpp"

namespace poslp::python {
namespace {

// Null if there is none.
py::object find(py::handle dictionary, py::handle key) {
  PyObject* const value = PyDict_GetItemWithError(dictionary.ptr(), key.ptr());
  if (value == nullptr && PyErr_Occurred()) throw py::error_already_set();
  return py::reinterpret_borrow<py::object>(value);
}

py::object attribute_of(py::handle record, py::handle name) {
  if (PyDict_CheckExact(record.ptr())) {
    return PyDict_Size(record.ptr()) == 0 ? py::object() : find(record, name);
  }
  return record.contains(name) ? py::object(record[name]) : py::object();
}

// Keys and records lie scattered over the heap, and waiting for each in turn is most of the cost.
void prefetch_items(py::handle dictionary) {
  PyObject *key = nullptr, *value = nullptr;
  for (Py_ssize_t at = 0; PyDict_Next(dictionary.ptr(), &at, &key, &value);) {
    POSLP_PREFETCH(key);
    POSLP_PREFETCH(value);
  }
}

py::tuple edges(const py::list& neighbours, const py::dict& position, bool is_directed,
                const py::object& attribute) {
  std::vector<std::int32_t> ends;
  py::list values;
  const py::int_ one(1);
  std::int32_t tail = 0;
  for (const py::handle around : neighbours) {
    prefetch_items(around.cast<py::dict>());
    PyObject *key = nullptr, *value = nullptr;
    for (Py_ssize_t at = 0; PyDict_Next(around.ptr(), &at, &key, &value);) {
      const auto label = py::reinterpret_borrow<py::object>(key);
      const auto record = py::reinterpret_borrow<py::object>(value);
      const py::object place = find(position, label);
      if (!place) throw InputError("graph has a neighbour that is not among its nodes");
      const auto head = static_cast<std::int32_t>(PyLong_AsLong(place.ptr()));
      if (head < tail && !is_directed) continue;
      const py::object weight =
          attribute.is_none() ? py::object() : attribute_of(record, attribute);
      if (weight || !values.empty()) {
        while (values.size() < ends.size() / 2) values.append(one);
        values.append(weight ? weight : one);
      }
      ends.push_back(tail);
      ends.push_back(head);
    }
    if (++tail % 256 == 0 && PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return py::make_tuple(to_array(std::move(ends)), values);
}

const Submodule kAdjacency("adjacency", [](py::module_& module) { module.def("edges", edges); });

}  // namespace
}  // namespace poslp::python
