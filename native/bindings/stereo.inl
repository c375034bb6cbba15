// Stereo matching along epipolar curves. It needs the cameras of geometry.inl.
#include "arrays.hpp"

namespace ft {
namespace {

// Searches the second image along each pixel's epipolar curve, from the inverse range `farthest` to
// `nearest`. Both images are of one pyramid level, whose pixels are `scale` pixels of the cameras.
// A curve is straight between its `nodes`, and counts as level up to the sine `level_sine`.
py::object search_epipolar(const Bytes& first_array, const Bytes& second_array, double scale,
                           const TurnedCameras::Argument& given, const Array<double>& translation,
                           const Array<double>& pixel_array, double farthest, double nearest,
                           int nodes, double level_sine, const Array<float>& weights) {
  const Image first = as_image(first_array), second = as_image(second_array);
  const TurnedCameras cameras(given);
  require_shape(translation, {3}, "translation");
  require_shape(weights, {kAny}, "weights");
  const int side = int(std::min<py::ssize_t>(weights.size(), kMaxSample));
  require(side % 2 == 1 && nodes >= 2 && nodes <= 1024,
          "patches need an odd side under 160, and curves from 2 to 1024 nodes");
  const Vector shift{translation.at(0), translation.at(1), translation.at(2)};
  const Point* pixels = as_points(pixel_array, kAny, "pixels");
  const py::ssize_t count = pixel_array.shape(0);
  Output<double> nearness(count), scores(count), runners_up(count);
  Output<Point> positions(count);
  Output<Warp> warps(count), axes(count);
  {
    py::gil_scoped_release release;
    std::vector<Point> curve(nodes);
    std::vector<float> patch(side * side);
    const double spacing = (nearest - farthest) / (nodes - 1);
    for (py::ssize_t i = 0; i < count; ++i) {
      const auto far = cameras.transfer(pixels[i]);
      for (int k = 0; k < nodes; ++k)
        curve[k] = cameras.seen(far.direction, (farthest + k * spacing) * shift) / scale;
      const Point along = (curve[1] - curve[0]) / (length(curve[1] - curve[0]) + 1e-12);
      // Beside a level curve, straight down is as good as across, and sooner sampled.
      const Point across = std::abs(along.y) > level_sine ? Point{-along.y, along.x} : Point{0, 1};
      warps[i] = far.warp, axes[i] = {along.x, across.x, along.y, across.y};
      kernels().sample(first, pixels[i] / scale, inverted(far.warp) * axes[i], side, patch.data());
      const CurvePeak peak = kernels().search_curve(second, curve.data(), nodes, across,
                                                    patch.data(), weights.data(), side);
      nearness[i] = farthest + peak.place * spacing;
      positions[i] = cameras.seen(far.direction, nearness[i] * shift);
      scores[i] = peak.score, runners_up[i] = peak.runner_up;
    }
  }
  return named("nearness"_a = nearness.array, "positions"_a = positions.array,
               "warps"_a = warps.array, "axes"_a = axes.array, "scores"_a = scores.array,
               "runners_up"_a = runners_up.array);
}

// The Kalman update of freely aligned positions by the knowledge that each lies on a line, to
// within `line_variance`. A line passes through its start, along its tangent. `distances` are the
// innovations, and `steps` say how far from the starts along the lines the results are.
py::object hold_to_lines(const Array<double>& position_array, const Array<double>& covariance_array,
                         const Array<double>& start_array, const Array<double>& tangent_array,
                         double line_variance) {
  const Point* free = as_points(position_array, kAny, "positions");
  const py::ssize_t count = position_array.shape(0);
  const Warp* priors = as_warps(covariance_array, count);
  const Point* starts = as_points(start_array, count, "starts");
  const Point* tangents = as_points(tangent_array, count, "tangents");
  Output<Point> positions(count);
  Output<Warp> covariances(count);
  Output<double> distances(count), distance_variances(count), steps(count), step_variances(count);
  const auto dot = [](Point a, Point b) { return a.x * b.x + a.y * b.y; };
  for (py::ssize_t i = 0; i < count; ++i) {
    const Point along = tangents[i] / (length(tangents[i]) + 1e-9), across{-along.y, along.x};
    const Warp& p = priors[i];
    const Point spread = p * across;
    distances[i] = dot(free[i] - starts[i], across), distance_variances[i] = dot(spread, across);
    const Point gain = spread / (distance_variances[i] + line_variance);
    positions[i] = free[i] - distances[i] * gain;
    covariances[i] = {p.xx - gain.x * spread.x, p.xy - gain.x * spread.y, p.yx - gain.y * spread.x,
                      p.yy - gain.y * spread.y};
    steps[i] = dot(positions[i] - starts[i], along);
    step_variances[i] = dot(along, covariances[i] * along);
  }
  return named("positions"_a = positions.array, "covariances"_a = covariances.array,
               "distances"_a = distances.array, "distance_variances"_a = distance_variances.array,
               "steps"_a = steps.array, "step_variances"_a = step_variances.array);
}

}  // namespace

void bind_stereo(py::module_& module) {
  module.def("search_epipolar", search_epipolar);
  module.def("hold_to_lines", hold_to_lines);
}

}  // namespace ft
