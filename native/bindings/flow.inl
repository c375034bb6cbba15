// Pyramidal KLT flow of many points.
#include "../median_flow.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

// The points to follow from one pyramid into the next.
class FlowProblem {
 public:
  FlowProblem(const std::vector<Bytes>& before, const std::vector<Bytes>& after,
              const Array<double>& origin_array, int top, const Array<std::int64_t>& bottoms,
              const std::optional<Array<double>>& backs)
      : origins(as_points(origin_array, kAny, "origins")),
        count(origin_array.shape(0)),
        before_(as_pyramid(before)),
        after_(as_pyramid(after)),
        top_(top),
        bottoms_(as_indices(bottoms, count, before_.size(), "bottoms")),
        backs_(backs ? as_warps(*backs, count) : nullptr) {
    require(before_.size() == after_.size(), "the pyramids must have equally many levels");
    require(top >= 0 && std::size_t(top) < before_.size(), "top must be a level of the pyramids");
  }

  // The step of point `i`, refined from a guessed one, and its correlation.
  Peak refined(py::ssize_t i, Point step) const {
    const Warp back = backs_ ? backs_[i] : Warp{1, 0, 0, 1};
    const Peak found = kernels().flow(before_, after_, origins[i], origins[i] + step, back, top_,
                                      int(bottoms_[i]));
    return {found.position - origins[i], found.score};
  }

  void prefetch_pixels(py::ssize_t i, Point step) const {
    prefetch(before_, int(bottoms_[i]), origins[i]);
    prefetch(after_, int(bottoms_[i]), origins[i] + step);
  }

  const Point* origins;
  const py::ssize_t count;

 private:
  const Pyramid before_, after_;
  const int top_;
  const std::int64_t* bottoms_;
  const Warp* backs_;
};

py::object named_flow(const std::vector<Peak>& found) {
  const py::ssize_t count = py::ssize_t(found.size());
  Output<Point> steps(count);
  Output<double> correlations(count);
  for (py::ssize_t i = 0; i < count; ++i)
    steps[i] = found[i].position, correlations[i] = found[i].score;
  return named("steps"_a = steps.array, "correlations"_a = correlations.array);
}

py::object flow(const std::vector<Bytes>& before, const std::vector<Bytes>& after,
                const Array<double>& origins, const Array<double>& guess_array, int top,
                const Array<std::int64_t>& bottoms, const std::optional<Array<double>>& backs) {
  const FlowProblem problem(before, after, origins, top, bottoms, backs);
  const Point* guesses = as_points(guess_array, problem.count, "guesses");
  std::vector<Peak> found(problem.count);
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < problem.count; ++i) {
      if (i + 1 < problem.count) problem.prefetch_pixels(i + 1, guesses[i + 1]);
      found[i] = problem.refined(i, guesses[i]);
    }
  }
  return named_flow(found);
}

// Each point whose correlation is under `min_correlation` starts again from the step of the nearest
// point that has reached it, and keeps the better result. This repeats while points are mended.
py::object propagate_flow(const std::vector<Bytes>& before, const std::vector<Bytes>& after,
                          const Array<double>& origins, const Array<double>& step_array,
                          const Array<double>& correlations, int top,
                          const Array<std::int64_t>& bottoms,
                          const std::optional<Array<double>>& backs, double min_correlation) {
  const FlowProblem problem(before, after, origins, top, bottoms, backs);
  const Point* steps = as_points(step_array, problem.count, "steps");
  require_shape(correlations, {problem.count}, "correlations");
  std::vector<Peak> found(problem.count);
  {
    py::gil_scoped_release release;
    std::vector<py::ssize_t> good, poor;
    std::vector<double> nearest(problem.count, INFINITY);
    for (py::ssize_t i = 0; i < problem.count; ++i) {
      found[i] = {steps[i], correlations.data()[i]};
      (found[i].score >= min_correlation ? good : poor).push_back(i);
    }
    // `good` holds only the points that the last round has added: the others have been tried.
    while (!good.empty()) {
      std::vector<py::ssize_t> mended, left;
      for (const py::ssize_t i : poor) {
        const Peak* guide = nullptr;
        for (const py::ssize_t j : good) {
          const double distance2 = squared_length(problem.origins[i] - problem.origins[j]);
          if (distance2 < nearest[i]) nearest[i] = distance2, guide = &found[j];
        }
        if (guide)
          if (const Peak again = problem.refined(i, guide->position); again.score > found[i].score)
            found[i] = again;
        (found[i].score >= min_correlation ? mended : left).push_back(i);
      }
      good.swap(mended), poor.swap(left);
    }
  }
  return named_flow(found);
}

// Correlates a patch at up to `max_probes` of the points around its expected place, and returns the
// peak of the mean squared correlation. Of the highest peaks, a longer shift pays `cost` per pixel.
py::object vote_on_shift(const std::vector<Bytes>& before_images,
                         const std::vector<Bytes>& after_images, const Array<double>& origin_array,
                         const Array<double>& expected_array, int level, int max_probes, int side,
                         int reach, double cost) {
  const Pyramid before = as_pyramid(before_images), after = as_pyramid(after_images);
  const Point* origins = as_points(origin_array, kAny, "origins");
  const py::ssize_t count = origin_array.shape(0);
  const Point* expected = as_points(expected_array, count, "expected");
  require(level >= 0 && std::size_t(level) < std::min(before.size(), after.size()),
          "level must be a level of the pyramids");
  require(max_probes >= 1 && side >= 1 && reach >= 0 && side + 2.0 * reach <= kMaxSample,
          "there must be a probe, and its window's side must be from 1 to 160");
  std::vector<std::int64_t> probes;
  const double scale = 1 << level;
  Peak best;
  {
    py::gil_scoped_release release;
    std::vector<std::int64_t> in_view;
    for (py::ssize_t i = 0; i < count; ++i)
      if (after[0].contains(origins[i] + expected[i])) in_view.push_back(i);
    for (std::size_t k = 0; k < in_view.size(); k += in_view.size() / max_probes + 1)
      probes.push_back(in_view[k]);
    const int wide = side + 2 * reach, size = 2 * reach + 1;
    std::vector<float> patch(side * side), window(wide * wide), surface(size * size);
    std::vector<float> mean(size * size);
    for (const std::int64_t i : probes) {
      kernels().sample(before[level], origins[i] / scale, {1, 0, 0, 1}, side, patch.data());
      kernels().sample(after[level], (origins[i] + expected[i]) / scale, {1, 0, 0, 1}, wide,
                       window.data());
      kernels().correlate(window.data(), wide, patch.data(), side, surface.data());
      for (int k = 0; k < size * size; ++k) mean[k] += std::max(surface[k], 0.f) * surface[k];
    }
    for (float& total : mean) total /= std::max<std::size_t>(probes.size(), 1);
    Peak peaks[4];
    kernels().strongest_peaks(mean.data(), size, 4, peaks);
    const auto net = [&](const Peak& p) { return p.score - cost * length(p.position); };
    best = *std::max_element(peaks, peaks + 4, [&](auto& a, auto& b) { return net(a) < net(b); });
  }
  const Point shift = scale * best.position;
  return named("shift"_a = Array<double>(Shape{2}, &shift.x), "agreement"_a = best.score,
               "probes"_a = Output<std::int64_t>(probes).array);
}

// Follows the usable points of a grid in each box by KLT, and fits the box's shift and growth.
// KLT begins at the level from which it covers `reach`, and ends at the coarsest level at which the
// box's shorter side has `level_side` pixels.
py::object median_flow(const std::vector<Bytes>& before_levels,
                       const std::vector<Bytes>& after_levels, const Array<double>& boxes,
                       const Array<double>& grid_array, const Array<bool>& usable,
                       const Array<double>& expected_array, const Array<double>& reach,
                       double level_side, double level_reach, double min_correlation,
                       double tolerance_share, double min_tolerance, double ridge) {
  const Pyramid before = as_pyramid(before_levels), after = as_pyramid(after_levels);
  require(before.size() == after.size(), "the pyramids must have equally many levels");
  require_shape(boxes, {kAny, 4}, "boxes");
  const Point* grid = as_points(grid_array, kAny, "grid");
  const py::ssize_t count = boxes.shape(0), places = grid_array.shape(0);
  const Point* expected = as_points(expected_array, count, "expected");
  require_shape(usable, {count, places}, "usable");
  require_shape(reach, {count}, "reach");
  const Records<BoxStep> found({count});
  {
    py::gil_scoped_release release;
    const auto level = [&](double value) {
      return int(value > 0 ? std::min(value, before.size() - 1.0) : 0);
    };
    std::vector<PointStep> points;
    for (py::ssize_t i = 0; i < count; ++i) {
      const Point corner = {boxes.data()[4 * i], boxes.data()[4 * i + 1]};
      const Point size = {boxes.data()[4 * i + 2], boxes.data()[4 * i + 3]};
      const double narrow = std::min(size.x, size.y);
      const int bottom = level(std::log2(narrow / level_side));
      const int top = std::max(level(std::ceil(std::log2(reach.data()[i] / level_reach))), bottom);
      points.clear();
      for (py::ssize_t k = 0; k < places; ++k) {
        const Point within = {grid[k].x * size.x, grid[k].y * size.y}, origin = corner + within;
        if (!usable.data()[i * places + k] || !before[0].contains(origin)) continue;
        const Peak end =
            kernels().flow(before, after, origin, origin + expected[i], {1, 0, 0, 1}, top, bottom);
        if (end.score > min_correlation && after[0].contains(end.position))
          points.push_back({within - size / 2, end.position - origin});
      }
      const double tolerance = tolerance_share * narrow + min_tolerance;
      found.rows[i] = fit_box_step(points, expected[i], reach.data()[i], tolerance, ridge);
      found.rows[i].support /= std::max<py::ssize_t>(places, 1);
    }
  }
  return named("steps"_a = found.column(&BoxStep::step),
               "growths"_a = found.column(&BoxStep::growth),
               "support"_a = found.column(&BoxStep::support));
}

}  // namespace

void bind_flow(py::module_& module) {
  module.def("median_flow", median_flow);
  module.def("flow", flow);
  module.def("vote_on_shift", vote_on_shift);
  module.def("propagate_flow", propagate_flow);
}

}  // namespace ft
