// Small grids of a depth image, and the planes that fit them.
#include <cmath>

#include "arrays.hpp"

namespace ft {
namespace {

#include "../kernels/symmetric.inl"

// The inverse depth at `centre + stride * offset` for each offset of the grid; 0 where none is.
template <class Depth>
Array<double> inverse_depths(const Array<Depth>& depth, const Array<double>& centre_array,
                             const Array<double>& strides, const Array<double>& grid_array,
                             double least, double most) {
  require_shape(depth, {kAny, kAny}, "depth");
  require(depth.size() > 0, "depth must not be empty");
  const Point* centres = as_points(centre_array, kAny, "centres");
  const Point* grid = as_points(grid_array, kAny, "grid");
  const py::ssize_t count = centre_array.shape(0), size = grid_array.shape(0);
  const py::ssize_t height = depth.shape(0), width = depth.shape(1);
  require_shape(strides, {count}, "strides");
  Array<double> windows(Shape{count, size});
  double* out = windows.mutable_data();
  {
    py::gil_scoped_release release;
    const auto within = [](double at, py::ssize_t end) {
      return at > 0 ? (at < end ? py::ssize_t(at) : end - 1) : 0;
    };
    for (py::ssize_t i = 0; i < count; ++i)
      for (py::ssize_t k = 0; k < size; ++k) {
        const py::ssize_t x = within(centres[i].x + strides.data()[i] * grid[k].x, width);
        const py::ssize_t y = within(centres[i].y + strides.data()[i] * grid[k].y, height);
        const double value = depth.data()[y * width + x];
        *out++ = value > least && value < most ? 1 / value : 0;
      }
  }
  return windows;
}

struct Plane {
  double middle;
  Point slope;
  double scatter;  // the weighted mean of the squared misfits
  double worst, count;
};

Plane fitted(const double* values, const Point* grid, const double* weights, py::ssize_t size) {
  Symmetric<3> normal{{{1e-9}, {0, 0.1}, {0, 0, 0.1}}};  // a slope needs evidence
  double plane[3] = {}, squares = 0, worst = 0, count = 0;
  for (py::ssize_t k = 0; k < size; ++k) {
    const double terms[3] = {1, grid[k].x, grid[k].y}, weight = values[k] > 0 ? weights[k] : 0;
    for (int i = 0; i < 3; ++i) {
      plane[i] += weight * terms[i] * values[k];
      for (int j = 0; j <= i; ++j) normal.at[i][j] += weight * terms[i] * terms[j];
    }
  }
  const double total = normal.at[0][0];
  if (!normal.factorise()) return {};
  normal.solve(plane);
  for (py::ssize_t k = 0; k < size; ++k) {
    if (!(values[k] > 0)) continue;
    const double misfit = values[k] - plane[0] - plane[1] * grid[k].x - plane[2] * grid[k].y;
    squares += weights[k] * misfit * misfit, worst = std::max(worst, std::abs(misfit)), ++count;
  }
  return {plane[0], {plane[1], plane[2]}, squares / total, worst, count};
}

// Fits each window's positive values.
py::object fit_planes(const Array<double>& windows, const Array<double>& grid_array,
                      const Array<double>& weights) {
  const Point* grid = as_points(grid_array, kAny, "grid");
  const py::ssize_t size = grid_array.shape(0);
  require_shape(windows, {kAny, size}, "windows");
  require_shape(weights, {size}, "weights");
  const py::ssize_t count = windows.shape(0);
  Records<Plane> planes(Shape{count});
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      planes.rows[i] = fitted(windows.data() + i * size, grid, weights.data(), size);
  }
  return named("middles"_a = planes.column(&Plane::middle),
               "slopes"_a = planes.column(&Plane::slope),
               "scatter"_a = planes.column(&Plane::scatter),
               "worst"_a = planes.column(&Plane::worst), "counts"_a = planes.column(&Plane::count));
}

}  // namespace

void bind_depths(py::module_& module) {
  module.def("inverse_depths", inverse_depths<double>);  // two, so that neither is copied
  module.def("inverse_depths", inverse_depths<float>);
  module.def("fit_planes", fit_planes);
}

}  // namespace ft
