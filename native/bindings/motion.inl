// Robust fits to the steps of many points: epipolar geometry, and motion layers.
#include "../layers.hpp"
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

// A point moves with its layer if the layer's last step there was within `joining` of its own. Any
// other point keeps its own step, and takes only the layer's change of step.
py::object fit_layers(const Array<double>& point_array, const Array<double>& step_array,
                      const Array<double>& expected_array, const Array<bool>& has_past,
                      const Array<double>& weights, double width, double height,
                      const Array<double>& ridge, double tolerance, double joining,
                      int min_inliers, int max_layers) {
  const Point* points = as_points(point_array, kAny, "points");
  const py::ssize_t count = point_array.shape(0);
  const Point* measured = as_points(step_array, count, "steps");
  const Point* expected = as_points(expected_array, count, "expected");
  require_shape(has_past, {count}, "has_past");
  require_shape(weights, {count}, "weights");
  require_shape(ridge, {kTerms}, "ridge");
  require(count < 1 << 24 && min_inliers >= 1, "points must be under 2^24, and a layer needs one");
  Output<Point> steps(count);
  Output<Warp> warps(count);
  Output<double> variances(count);
  Output<bool> inliers(count);
  {
    py::gil_scoped_release release;
    std::vector<LayerStep> found(count);
    const LayerProblem problem{points, measured, expected, has_past.data(), weights.data(),
                               int(count), {width, height}, ridge.data(), tolerance, min_inliers,
                               max_layers};
    const bool any = follow_layers(problem, found.data());
    for (py::ssize_t k = 0; k < count; ++k) {
      const Point own = expected[k] + found[k].change;
      inliers[k] = any && length(found[k].step - own) < joining;
      steps[k] = inliers[k] ? found[k].step : own;
      warps[k] = inliers[k] ? found[k].warp : Warp{1, 0, 0, 1};
      variances[k] = found[k].variance;
    }
  }
  return named("steps"_a = steps.array, "warps"_a = warps.array, "variances"_a = variances.array,
               "inliers"_a = inliers.array);
}

}  // namespace

void bind_motion(py::module_& module) {
  module.def("epipolar_distances", distances);
  module.def("fit_layers", fit_layers);
}

}  // namespace ft
