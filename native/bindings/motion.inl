// Robust fits to the steps of many points: epipolar geometry, and motion layers.
#include "../layers.hpp"
#include "../median.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

// Fits the epipolar geometry between each keyframe and the latest places, and returns each point's
// largest Sampson distance. A keyframe's limit is `tolerance`, or `medians` times its median
// distance if that is more. A point that no keyframe could test has the distance NaN.
py::object test_epipolar(const Array<double>& history, const Array<double>& latest_array,
                         const Array<bool>& voters, double fit_scale, double tolerance,
                         double medians, int min_matches) {
  const Point* latest = as_points(latest_array, kAny, "latest");
  const py::ssize_t count = latest_array.shape(0);
  require_shape(history, {count, kAny, 2}, "history");
  require_shape(voters, {count}, "voters");
  require(fit_scale > 0 && count < 1 << 24, "the scale must be positive, and matches under 2^24");
  const py::ssize_t keyframes = history.shape(1);
  const Point* places = reinterpret_cast<const Point*>(history.data());
  Output<double> largest(count);
  Output<bool> outliers(count);
  double largest_median = 0;
  {
    py::gil_scoped_release release;
    std::fill_n(largest.data(), count, NAN), std::fill_n(outliers.data(), count, false);
    std::vector<Point> earlier(count);
    std::vector<double> distances(count), tested;
    for (py::ssize_t k = 0; k < keyframes; ++k) {
      for (py::ssize_t i = 0; i < count; ++i) earlier[i] = places[i * keyframes + k];
      kernels().epipolar_distances(earlier.data(), latest, voters.data(), int(count), fit_scale,
                                   min_matches, distances.data());
      tested.clear();
      for (double& distance : distances)
        if (std::isfinite(distance = std::abs(distance))) tested.push_back(distance);
      if (tested.empty()) continue;
      const double typical = median(tested), limit = std::max(tolerance, medians * typical);
      largest_median = std::max(largest_median, typical);
      for (py::ssize_t i = 0; i < count; ++i) {
        largest[i] = std::fmax(largest[i], distances[i]);
        outliers[i] |= distances[i] > limit;
      }
    }
  }
  return named("distances"_a = largest.array, "outliers"_a = outliers.array,
               "median"_a = largest_median);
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
  module.def("test_epipolar", test_epipolar);
  module.def("fit_layers", fit_layers);
}

}  // namespace ft
