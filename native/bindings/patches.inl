// Sampling and correlation, batched over patches.
#include <cmath>

#include "arrays.hpp"

namespace ft {
namespace {

Array<float> sample(const std::vector<Bytes>& images, const Array<std::int64_t>& level_array,
                    const Array<double>& centre_array,
                    const std::optional<Array<double>>& warp_array, int size) {
  const Pyramid pyramid = as_pyramid(images);
  const Point* centres = as_points(centre_array, kAny, "centres");
  const py::ssize_t count = centre_array.shape(0);
  const std::int64_t* levels = as_indices(level_array, count, pyramid.size(), "levels");
  const Warp* warps = warp_array ? as_warps(*warp_array, count) : nullptr;
  require(size >= 1 && size <= kMaxSample, "size must be from 1 to 160");
  Array<float> windows(Shape{count, size, size});
  float* out = windows.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) {
      const double scale = 1 << levels[i];
      kernels().sample(pyramid[levels[i]], {centres[i].x / scale, centres[i].y / scale},
                       warps ? warps[i] : Warp{1, 0, 0, 1}, size, out + i * size * size);
    }
  }
  return windows;
}

// The same windows from each of several images: N x planes x size x size.
Array<float> sample_planes(const std::vector<Bytes>& images, const Array<double>& centre_array,
                           double spacing, int size) {
  const Pyramid planes = as_pyramid(images);
  const Point* centres = as_points(centre_array, kAny, "centres");
  const py::ssize_t count = centre_array.shape(0);
  require(size >= 1 && size <= kMaxSample, "size must be from 1 to 160");
  Array<float> windows(Shape{count, py::ssize_t(planes.size()), size, size});
  float* out = windows.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      for (const Image& plane : planes) {
        kernels().sample(plane, centres[i], {spacing, 0, 0, spacing}, size, out);
        out += size * size;
      }
  }
  return windows;
}

template <auto kKernel>
Array<float> compare(const Array<float>& windows, const Array<float>& patches) {
  const int window = side_of_squares(windows, kAny, "windows");
  const py::ssize_t count = windows.shape(0);
  const int patch = side_of_squares(patches, count, "patches"), size = window - patch + 1;
  require(size >= 1, "patches must fit inside their windows");
  Array<float> surfaces(Shape{count, size, size});
  float* out = surfaces.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      (kernels().*kKernel)(windows.data() + i * window * window, window,
                           patches.data() + i * patch * patch, patch, out + i * size * size);
  }
  return surfaces;
}

Array<float> template_costs(const Array<float>& windows, const Array<float>& patches,
                            const Array<float>& weights, float most_gain, float brightness_price,
                            float tint_price) {
  require_shape(weights, {kAny}, "weights");
  require_shape(windows, {kAny, kAny, kAny, kAny}, "windows");
  const py::ssize_t count = windows.shape(0), planes = windows.shape(1), wide = windows.shape(2);
  const py::ssize_t side = weights.shape(0), size = wide - side + 1;
  require_shape(windows, {count, planes, wide, wide}, "windows");
  require_shape(patches, {count, planes, side, side}, "patches");
  require(side >= 1 && size >= 1 && wide <= kMaxSample, "patches must fit inside their windows");
  require(most_gain >= 1, "the gain's limit must be at least 1");
  const TemplateMatch match{int(planes), int(wide),        int(side), weights.data(),
                            most_gain,   brightness_price, tint_price};
  Array<float> surfaces(Shape{count, size, size});
  float* out = surfaces.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      kernels().template_costs(match, windows.data() + i * planes * wide * wide,
                               patches.data() + i * planes * side * side, out + i * size * size);
  }
  return surfaces;
}

py::object strongest_peaks(const Array<float>& surfaces, int per_surface) {
  const int size = side_of_squares(surfaces, kAny, "surfaces");
  require(per_surface >= 1 && per_surface <= 64, "count must be from 1 to 64");
  const py::ssize_t count = surfaces.shape(0);
  Records<Peak> peaks(Shape{count, per_surface});
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      kernels().strongest_peaks(surfaces.data() + i * size * size, size, per_surface,
                                peaks.rows + i * per_surface);
  }
  return named_peaks(peaks);
}

py::object search_curves(const Bytes& image_array, const Array<double>& curves,
                         const Array<double>& across_array, const Array<float>& patches,
                         const Array<float>& weights) {
  const Image image = as_image(image_array);
  require_shape(curves, {kAny, kAny, 2}, "curves");
  const py::ssize_t count = curves.shape(0), nodes = curves.shape(1);
  const Point* across = as_points(across_array, count, "across");
  const int side = side_of_squares(patches, count, "patches");
  require_shape(weights, {side}, "weights");
  require(side % 2 == 1 && nodes <= 1024,
          "patches need an odd side, and curves at most 1024 nodes");
  const Point* points = reinterpret_cast<const Point*>(curves.data());
  Records<CurvePeak> peaks(Shape{count});
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      peaks.rows[i] =
          kernels().search_curve(image, points + i * nodes, int(nodes), across[i],
                                 patches.data() + i * side * side, weights.data(), side);
  }
  return named("places"_a = peaks.column(&CurvePeak::place),
               "scores"_a = peaks.column(&CurvePeak::score),
               "runners_up"_a = peaks.column(&CurvePeak::runner_up));
}

py::object affine_motion(const std::vector<Bytes>& before_images,
                         const std::vector<Bytes>& after_images, const Array<double>& centre_array,
                         const Array<double>& radius_array, const Array<double>& guess_array,
                         double tolerance, int top, bool dense) {
  const Pyramid before = as_pyramid(before_images), after = as_pyramid(after_images);
  require(before.size() == after.size(), "the pyramids must have equally many levels");
  require(top >= 0 && std::size_t(top) < before.size(), "top must be a level of the pyramids");
  require(tolerance > 0 && tolerance < 1e4, "tolerance must be from 0 to 10000");
  const Point* centres = as_points(centre_array, kAny, "centres");
  const py::ssize_t count = centre_array.shape(0);
  const Point* radii = as_points(radius_array, count, "radii");
  const Point* guesses = as_points(guess_array, count, "guesses");
  Records<AffineMotion> motions(Shape{count});
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      motions.rows[i] = kernels().affine_motion(
          before, after, {centres[i], radii[i], guesses[i], tolerance, top, dense});
  }
  return named("shifts"_a = motions.column(&AffineMotion::shift),
               "warps"_a = motions.column(&AffineMotion::warp),
               "inlier_shares"_a = motions.column(&AffineMotion::inlier_share),
               "biases"_a = motions.column(&AffineMotion::bias));
}

}  // namespace

void bind_patches(py::module_& module) {
  module.def("sample", sample);
  module.def("sample_planes", sample_planes);
  module.def("correlate", compare<&Kernels::correlate>);
  module.def("squared_differences", compare<&Kernels::squared_differences>);
  module.def("affine_motion", affine_motion);
  module.def("strongest_peaks", strongest_peaks);
  module.def("template_costs", template_costs);
  module.def("search_curves", search_curves);
}

}  // namespace ft
