// Depth images: small grids and the planes that fit them, rays of another camera, and RVL.
#include <cmath>
#include <cstdint>
#include <cstring>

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

// Where rays of another camera first meet the depth image's surface. Each ray is the segment from
// `near`, at the inverse depth `nearest`, to `far`, at 0. Returns that inverse depth, or 0.
template <class Depth>
Array<double> march_rays(const Array<Depth>& depth, const Array<double>& near_array,
                         const Array<double>& far_array, double nearest, double least,
                         double most) {
  require_shape(depth, {kAny, kAny}, "depth");
  const Point* near = as_points(near_array, kAny, "near");
  const py::ssize_t count = near_array.shape(0), height = depth.shape(0), width = depth.shape(1);
  const Point* far = as_points(far_array, count, "far");
  Array<double> hits(Shape{count});
  double* out = hits.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) {
      out[i] = 0;
      const Point span{near[i].x - far[i].x, near[i].y - far[i].y};
      const double length = std::sqrt(span.x * span.x + span.y * span.y);
      if (!(length < 4096)) continue;
      const int steps = int(length) + 1;
      for (int k = steps; k >= 0 && !out[i]; --k) {
        const double share = double(k) / steps;
        const double x = far[i].x + share * span.x + 0.5, y = far[i].y + share * span.y + 0.5;
        if (!(x >= 0 && x < width && y >= 0 && y < height)) continue;
        const double value = depth.data()[py::ssize_t(y) * width + py::ssize_t(x)];
        // The surface is on the ray if its depth puts it within a pixel of this step.
        if (value > least && value < most && std::abs(1 / (value * nearest) - share) * length <= 1)
          out[i] = 1 / value;
      }
    }
  }
  return hits;
}

// Wilson, "Fast Lossless Depth Image Compression". Runs of zeros alternate with runs of zigzag
// differences. Each number is in groups of three bits, which fill 32-bit words from the top.
Array<std::uint16_t> decode_rvl(const Bytes& data, py::ssize_t count) {
  require_shape(data, {kAny}, "data");
  require(count >= 0 && count <= py::ssize_t(1) << 28, "count must be from 0 to 2^28");
  Array<std::uint16_t> values(Shape{count});
  std::uint16_t* out = values.mutable_data();
  bool sound = true;
  {
    py::gil_scoped_release release;
    py::ssize_t nibble = 0, done = 0;
    const py::ssize_t nibbles = data.size() / 4 * 8;
    const auto number = [&] {
      std::uint32_t value = 0;
      for (int shift = 0; shift < 32 && nibble < nibbles; shift += 3) {
        const std::uint8_t byte = data.data()[nibble / 8 * 4 + 3 - nibble % 8 / 2];
        const std::uint32_t group = nibble++ % 2 ? byte & 15 : byte >> 4;
        value |= (group & 7) << shift;
        if (group < 8) return value;
      }
      sound = false;
      return std::uint32_t(0);
    };
    for (std::uint16_t last = 0; sound && done < count;) {
      const py::ssize_t zeros = number(), others = number();
      if (zeros + others > count - done) sound = false;
      if (!sound) break;
      std::memset(out + done, 0, zeros * sizeof(*out));
      done += zeros;
      for (const py::ssize_t end = done + others; sound && done < end; ++done) {
        const std::uint32_t zigzag = number();
        out[done] = last = std::uint16_t(last + ((zigzag >> 1) ^ (0 - (zigzag & 1))));
      }
    }
  }
  require(sound, "the data is cut off or damaged");
  return values;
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
  module.def("march_rays", march_rays<double>);
  module.def("march_rays", march_rays<float>);
  module.def("decode_rvl", decode_rvl);
  module.def("fit_planes", fit_planes);
}

}  // namespace ft
