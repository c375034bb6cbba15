// Operations on a few hundred 2 x 2 matrices, which NumPy would take one at a time.
#include <cmath>

#include "arrays.hpp"

namespace ft {
namespace {

#include "../kernels/warps.inl"

Array<double> largest_variances(const Array<double>& covariances) {
  const Shape shape = leading_shape(covariances, {2, 2}, "covariances");
  return for_each_row<double, Warp>(shape, covariances, [](const Warp& c) {
    return (c.xx + c.yy) / 2 + std::sqrt((c.xx - c.yy) * (c.xx - c.yy) / 4 + c.xy * c.xy);
  });
}

Array<double> applied(const Array<double>& map_array, const Array<double>& vector_array) {
  const Warp* maps = as_warps(map_array, kAny);
  const py::ssize_t count = map_array.shape(0);
  const Point* vectors = as_points(vector_array, count, "vectors");
  Array<double> results(Shape{count, 2});
  std::transform(maps, maps + count, vectors, reinterpret_cast<Point*>(results.mutable_data()),
                 [](const Warp& map, Point vector) { return map * vector; });
  return results;
}

// One 2 x 2 matrix for each row of `first` and `second`.
template <class Second, class Function>
Array<double> for_each_pair(const Array<double>& first, const Second* second, Function function) {
  const py::ssize_t count = first.shape(0);
  const Warp* in = as_warps(first, count);
  Array<double> results(Shape{count, 2, 2});
  Warp* out = reinterpret_cast<Warp*>(results.mutable_data());
  for (py::ssize_t i = 0; i < count; ++i) out[i] = function(in[i], second[i]);
  return results;
}

Array<double> products(const Array<double>& first, const Array<double>& second) {
  return for_each_pair(first, as_warps(second, first.shape(0)),
                       [](const Warp& a, const Warp& b) { return a * b; });
}

Array<double> carried(const Array<double>& covariances, const Array<double>& maps) {
  return for_each_pair(covariances, as_warps(maps, covariances.shape(0)),
                       [](const Warp& c, const Warp& map) { return map * c * transposed(map); });
}

Array<double> widened(const Array<double>& covariances, const Array<double>& variances) {
  require_shape(variances, {covariances.shape(0)}, "variances");
  return for_each_pair(covariances, variances.data(), [](const Warp& c, double variance) {
    const double shared = (c.xy + c.yx) / 2;
    return Warp{c.xx + variance, shared, shared, c.yy + variance};
  });
}

Array<double> inverses(const Array<double>& matrices) {
  return for_each_pair(matrices, as_warps(matrices, kAny), [](const Warp& m, const Warp&) { return inverted(m); });
}

}  // namespace

void bind_matrices(py::module_& module) {
  module.def("largest_variances", largest_variances);
  module.def("applied", applied);
  module.def("products", products);
  module.def("carried", carried);
  module.def("widened", widened);
  module.def("inverses", inverses);
}

}  // namespace ft
