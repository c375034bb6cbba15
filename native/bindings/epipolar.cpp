// The epipolar test, of one view against several earlier ones.
#include "../epipolar_fit.hpp"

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
      epipolar_distances(first + k * count, latest, voters.data(), int(count), tolerance, fewest,
                         out + k * count);
  }
  return found;
}

}  // namespace

void bind_epipolar(py::module_& module) { module.def("epipolar_distances", distances); }

}  // namespace ft
