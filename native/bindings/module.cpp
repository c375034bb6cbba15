// The extension module, and the choice of instruction set.
#include <atomic>

#include "arrays.hpp"

// One unit for all bindings: most of the time for each would go into compiling pybind11 again.
#include "alignment.inl"
#include "bundle.inl"
#include "corners.inl"
#include "depths.inl"
#include "figures.inl"
#include "filters.inl"
#include "flow.inl"
#include "geometry.inl"
#include "matrices.inl"
#include "motion.inl"
#include "patches.inl"
#include "regions.inl"
#include "stereo.inl"
#include "tables.inl"
#include "vectors.inl"

namespace ft {
namespace {

std::vector<const Kernels*> available() {
  std::vector<const Kernels*> tables{&baseline_kernels()};
  if (const Kernels* avx2 = avx2_kernels()) tables.push_back(avx2);
  return tables;
}

std::atomic<const Kernels*> selected{nullptr};

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Kernels* table : available()) names.emplace_back(table->instruction_set);
  return names;
}

void use_instruction_set(const std::string& name) {
  for (const Kernels* table : available())
    if (name == table->instruction_set) return selected.store(table);
  throw py::value_error("this processor has no instruction set named " + name);
}

}  // namespace

const Kernels& kernels() { return *selected.load(); }

}  // namespace ft

PYBIND11_MODULE(_native, module) {
  ft::simple_namespace =
      pybind11::object(pybind11::module_::import("types").attr("SimpleNamespace")).release();
  ft::selected = ft::available().back();
  module.attr("pybind11_version") =
      pybind11::make_tuple(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR);
  module.def("instruction_sets", ft::instruction_sets);
  module.def("use_instruction_set", ft::use_instruction_set);
  ft::bind_patches(module);
  ft::bind_alignment(module);
  ft::bind_flow(module);
  ft::bind_corners(module);
  ft::bind_regions(module);
  ft::bind_figures(module);
  ft::bind_motion(module);
  ft::bind_depths(module);
  ft::bind_vectors(module);
  ft::bind_matrices(module);
  ft::bind_tables(module);
  ft::bind_filters(module);
  ft::bind_geometry(module);
  ft::bind_stereo(module);
  ft::bind_bundle(module);
}
