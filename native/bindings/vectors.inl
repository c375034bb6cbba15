// Operations on a few hundred 2-vectors, on which NumPy spends its time starting and stopping.
#include <cmath>

#include "../median.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

Array<double> lengths(const Array<double>& vectors) {
  return for_each_row<double, Point>(leading_shape(vectors, {2}, "vectors"), vectors,
                                     [](Point v) { return std::sqrt(v.x * v.x + v.y * v.y); });
}

Array<double> dots(const Array<double>& first_array, const Array<double>& second_array) {
  const Point* first = as_points(first_array, kAny, "first");
  const Point* second = as_points(second_array, first_array.shape(0), "second");
  Array<double> results(first_array.shape(0));
  std::transform(first, first + results.size(), second, results.mutable_data(),
                 [](Point a, Point b) { return a.x * b.x + a.y * b.y; });
  return results;
}

Array<bool> within(const Array<double>& points, double low, double right, double bottom) {
  return for_each_row<bool, Point>(leading_shape(points, {2}, "points"), points, [=](Point p) {
    return p.x >= low && p.y >= low && p.x <= right && p.y <= bottom;
  });
}

// How far each point is inside the rectangle from the origin to `right` and `bottom`.
Array<double> margins(const Array<double>& points, double right, double bottom) {
  return for_each_row<double, Point>(leading_shape(points, {2}, "points"), points, [=](Point p) {
    return std::isnan(p.x + p.y) ? NAN : std::min({p.x, p.y, right - p.x, bottom - p.y});
  });
}

double upper_median(const Array<double>& values) {
  require_shape(values, {kAny}, "values");
  require(values.size() > 0, "there is no median of no values");
  return median({values.data(), values.data() + values.size()});
}

// For each point, the `wanted` closest others, closest first. NaN is far from all.
Array<std::int64_t> nearest(const Array<double>& point_array, const Array<double>& other_array,
                            int wanted) {
  const Point* points = as_points(point_array, kAny, "points");
  const Point* others = as_points(other_array, kAny, "others");
  const py::ssize_t count = point_array.shape(0), other_count = other_array.shape(0);
  require(wanted >= 1 && (wanted <= other_count || !count), "count must be from 1 to all others");
  Array<std::int64_t> found(Shape{count, wanted});
  std::int64_t* out = found.mutable_data();
  {
    py::gil_scoped_release release;
    std::vector<double> least(wanted);
    for (py::ssize_t i = 0; i < count; ++i, out += wanted) {
      std::fill(least.begin(), least.end(), INFINITY);
      for (py::ssize_t j = 0; j < other_count; ++j) {
        const double measured = squared_length(points[i] - others[j]);
        const double distance = measured < 1e300 ? measured : 1e300;
        int place = wanted - 1;
        if (distance >= least[place]) continue;
        for (; place && distance < least[place - 1]; --place)
          least[place] = least[place - 1], out[place] = out[place - 1];
        least[place] = distance, out[place] = j;
      }
    }
  }
  return found;
}

py::object close_pairs(const Array<double>& point_array, double distance) {
  const Point* points = as_points(point_array, kAny, "points");
  const py::ssize_t count = point_array.shape(0);
  std::vector<std::int64_t> first, second;
  {
    py::gil_scoped_release release;
    // Sweeping along an oblique axis keeps points that are in rows or columns apart.
    std::vector<std::pair<double, std::int64_t>> order;
    order.reserve(count);
    for (py::ssize_t i = 0; i < count; ++i)
      if (const double along = 0.8775 * points[i].x + 0.4794 * points[i].y; std::isfinite(along))
        order.push_back({along, i});
    std::sort(order.begin(), order.end());
    for (auto one = order.begin(); one != order.end(); ++one)
      for (auto other = one + 1; other != order.end() && other->first < one->first + distance;
           ++other)
        if (squared_length(points[one->second] - points[other->second]) < distance * distance)
          first.push_back(one->second), second.push_back(other->second);
  }
  return named("first"_a = Array<std::int64_t>(py::ssize_t(first.size()), first.data()),
               "second"_a = Array<std::int64_t>(py::ssize_t(second.size()), second.data()));
}

}  // namespace

void bind_vectors(py::module_& module) {
  module.def("lengths", lengths);
  module.def("median", upper_median);
  module.def("dots", dots);
  module.def("margins", margins);
  module.def("within", within);
  module.def("nearest", nearest);
  module.def("close_pairs", close_pairs);
}

}  // namespace ft
