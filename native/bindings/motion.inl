// Robust fits to the steps of many points: epipolar geometry, and smooth fields.
#include "../field_fit.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

Array<double> distances(const Array<double>& earlier, const Array<double>& latest_array,
                        const Array<bool>& voters, double tolerance, int fewest) {
  const Point* latest = as_points(latest_array, kAny, "latest");
  const py::ssize_t count = latest_array.shape(0);
  require_shape(earlier, {kAny, count, 2}, "earlier");
  require_shape(voters, {count}, "voters");
  require(tolerance > 0 && count < 1 << 24, "tolerance must be positive, and matches under 2^24");
  const py::ssize_t views = earlier.shape(0);
  const Point* first = reinterpret_cast<const Point*>(earlier.data());
  Array<double> found(Shape{views, count});
  double* out = found.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t k = 0; k < views; ++k)
      kernels().epipolar_distances(first + k * count, latest, voters.data(), int(count), tolerance,
                                   fewest, out + k * count);
  }
  return found;
}

FieldData field_data(const Array<double>& terms, const Array<double>& values,
                     const Array<double>& ridge, double tolerance) {
  require_shape(terms, {kAny, kTerms}, "terms");
  require_shape(ridge, {kTerms}, "ridge");
  require(terms.shape(0) < 1 << 24, "points must be under 2^24");
  return {terms.data(), as_points(values, terms.shape(0), "values"), int(terms.shape(0)),
          ridge.data(), tolerance};
}

Array<double> array_of(const Field& field) {
  return Array<double>(Shape{kTerms, 2}, &field.coefficients[0].x);
}

py::object fit_layer(const Array<double>& point_array, const Array<double>& terms,
                     const Array<double>& steps, const Array<double>& weights,
                     const Array<double>& ridge, double tolerance) {
  const FieldData data = field_data(terms, steps, ridge, tolerance);
  const Point* points = as_points(point_array, data.count, "points");
  require_shape(weights, {data.count}, "weights");
  Array<double> misfits(data.count);
  double* out = misfits.mutable_data();
  Field field;
  {
    py::gil_scoped_release release;
    field = largest_layer(data, points, weights.data(), out);
  }
  return named("coefficients"_a = array_of(field), "misfits"_a = misfits);
}

Array<double> fit_field(const Array<double>& terms, const Array<double>& values,
                        const Array<double>& ridge, double tolerance) {
  const FieldData data = field_data(terms, values, ridge, tolerance);
  Field field;
  {
    py::gil_scoped_release release;
    field = robust_field(data);
  }
  return array_of(field);
}

}  // namespace

void bind_motion(py::module_& module) {
  module.def("epipolar_distances", distances);
  module.def("fit_layer", fit_layer);
  module.def("fit_field", fit_field);
}

}  // namespace ft
