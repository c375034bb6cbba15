// Operations on a few hundred 2-vectors, on which NumPy spends its time starting and stopping.
#include <cmath>

#include "../median.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

// One value for each row, in an array of the leading shape.
template <class Value, class Row, class Function>
Array<Value> for_each_row(const Shape& shape, const Array<double>& rows, Function function) {
  Array<Value> values(shape);
  Value* out = values.mutable_data();
  const Row* in = reinterpret_cast<const Row*>(rows.data());
  for (py::ssize_t i = 0, count = values.size(); i < count; ++i) out[i] = function(in[i]);
  return values;
}

Array<double> lengths(const Array<double>& vectors) {
  return for_each_row<double, Point>(leading_shape(vectors, {2}, "vectors"), vectors,
                                     [](Point v) { return std::sqrt(v.x * v.x + v.y * v.y); });
}

Array<double> largest_variances(const Array<double>& covariances) {
  const Shape shape = leading_shape(covariances, {2, 2}, "covariances");
  return for_each_row<double, Warp>(shape, covariances, [](const Warp& c) {
    return (c.xx + c.yy) / 2 + std::sqrt((c.xx - c.yy) * (c.xx - c.yy) / 4 + c.xy * c.xy);
  });
}

Array<bool> within(const Array<double>& points, double low, double right, double bottom) {
  return for_each_row<bool, Point>(leading_shape(points, {2}, "points"), points, [=](Point p) {
    return p.x >= low && p.y >= low && p.x <= right && p.y <= bottom;
  });
}

double upper_median(const Array<double>& values) {
  require_shape(values, {kAny}, "values");
  require(values.size() > 0, "there is no median of no values");
  return median({values.data(), values.data() + values.size()});
}

double squared_distance(Point a, Point b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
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
        const double measured = squared_distance(points[i], others[j]);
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
        if (squared_distance(points[one->second], points[other->second]) < distance * distance)
          first.push_back(one->second), second.push_back(other->second);
  }
  return named("first"_a = Array<std::int64_t>(py::ssize_t(first.size()), first.data()),
               "second"_a = Array<std::int64_t>(py::ssize_t(second.size()), second.data()));
}

}  // namespace

void bind_vectors(py::module_& module) {
  module.def("lengths", lengths);
  module.def("largest_variances", largest_variances);
  module.def("median", upper_median);
  module.def("within", within);
  module.def("nearest", nearest);
  module.def("close_pairs", close_pairs);
}

}  // namespace ft
