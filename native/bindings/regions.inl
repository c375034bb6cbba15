// Features of whole regions: chroma, gradient cells, histograms, mean shift and spectra.
#include "../mean_shift.hpp"
#include "arrays.hpp"

namespace ft {
namespace {

using Bins = py::array_t<std::uint16_t, py::array::c_style>;

Bytes halved_tints(const Bytes& image_array, float gain) {
  require_shape(image_array, {kAny, kAny, 3}, "a colour image");
  require(gain >= 0 && gain <= 4, "the gain must be from 0 to 4");
  const Image image = sized_image(image_array);
  Bytes planes(Shape{2, (image.height + 1) / 2, (image.width + 1) / 2});
  std::uint8_t *red = planes.mutable_data(0), *blue = planes.mutable_data(1);
  {
    py::gil_scoped_release release;
    kernels().halved_tints(image, gain, red, blue);
  }
  return planes;
}

Array<float> gradient_cells(const Array<float>& windows) {
  const int size = side_of_squares(windows, kAny, "windows"), cells = size / kCell;
  require(size % kCell == 0, "the side of a window must be a whole number of cells");
  const py::ssize_t count = windows.shape(0);
  Array<float> features(Shape{count, cells, cells, kDirections});
  float* out = features.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      kernels().gradient_cells(windows.data() + i * size * size, size,
                               out + i * cells * cells * kDirections);
  }
  return features;
}

BinImage as_bin_image(const Bins& bins, py::ssize_t count) {
  require_shape(bins, {kAny, kAny, kAny}, "bins");
  require(count >= 1 && count < 1 << 16, "there must be from 1 to 65535 bins");
  require(bins.shape(0) <= 1 << 15 && bins.shape(1) <= 1 << 15 && bins.shape(2) <= 4,
          "the image of bins is too large");
  return {bins.data(), int(bins.shape(1)), int(bins.shape(0)), int(bins.shape(2)), int(count)};
}

Ellipse as_ellipse(const Array<double>& centre, const Array<double>& radii, bool gaussian) {
  require_shape(centre, {2}, "centre");
  require_shape(radii, {2}, "radii");
  return {{centre.at(0), centre.at(1)}, {radii.at(0), radii.at(1)}, gaussian};
}

// Each channel has `levels` bins. They are combined if `joint`, and otherwise laid end to end.
// Pixels outside the given rectangle get a bin that is left out of every histogram.
Bins bin_pixels(const Bytes& pixels, int levels, bool joint, py::ssize_t left, py::ssize_t top,
                py::ssize_t right, py::ssize_t bottom) {
  require_shape(pixels, {kAny, kAny, kAny}, "pixels");
  const py::ssize_t height = pixels.shape(0), width = pixels.shape(1), depth = pixels.shape(2);
  require(depth == 1 || depth == 3, "pixels have 1 or 3 channels");
  require(levels >= 1 && levels <= 32, "a channel has from 1 to 32 bins");
  const bool combined = joint && depth == 3;
  Bins bins(Shape{height, width, combined ? 1 : depth});
  std::uint16_t* out = bins.mutable_data();
  {
    py::gil_scoped_release release;
    const auto bin = [levels](std::uint8_t value) { return value * levels >> 8; };
    std::fill_n(out, bins.size(), UINT16_MAX);
    left = std::clamp<py::ssize_t>(left, 0, width), right = std::clamp(right, left, width);
    for (py::ssize_t y = std::max<py::ssize_t>(top, 0); y < std::min(bottom, height); ++y)
      for (py::ssize_t i = y * width + left; i < y * width + right; ++i) {
        const std::uint8_t* pixel = pixels.data() + i * depth;
        if (combined)
          out[i] = std::uint16_t((bin(pixel[0]) * levels + bin(pixel[1])) * levels + bin(pixel[2]));
        else
          for (int k = 0; k < depth; ++k)
            out[i * depth + k] = std::uint16_t(k * levels + bin(pixel[k]));
      }
  }
  return bins;
}

// The normalised histogram of the ring of this width around a rectangle.
Array<double> ring_histogram(const Bins& bins, int count, const Array<double>& centre,
                             const Array<double>& radii, double width) {
  const BinImage image = as_bin_image(bins, count);
  const Ellipse inner = as_ellipse(centre, radii, false);
  Array<double> histogram(count);
  double* out = histogram.mutable_data();
  {
    py::gil_scoped_release release;
    kernels().ring_histogram(image, inner.centre, inner.radii, width, out);
  }
  return histogram;
}

// Gives each pixel the mean value of its bins, or 0 if it is left out.
Array<float> back_project(const Bins& bins, const Array<double>& values) {
  require_shape(values, {kAny}, "values");
  const BinImage image = as_bin_image(bins, values.shape(0));
  Array<float> projection(Shape{image.height, image.width});
  float* out = projection.mutable_data();
  {
    py::gil_scoped_release release;
    kernels().back_project(image, values.data(), out);
  }
  return projection;
}

Array<double> kernel_histogram(const Bins& bins, int count, const Array<double>& centre,
                               const Array<double>& radii, bool gaussian) {
  const BinImage image = as_bin_image(bins, count);
  const Ellipse ellipse = as_ellipse(centre, radii, gaussian);
  Array<double> histogram(count);
  double* out = histogram.mutable_data();
  {
    py::gil_scoped_release release;
    kernels().kernel_histogram(image, ellipse, out);
  }
  return histogram;
}

Array<double> shifted_mean(const Bins& bins, const Array<double>& weights,
                           const Array<double>& centre, const Array<double>& radii, bool gaussian) {
  require_shape(weights, {kAny}, "weights");
  const BinImage image = as_bin_image(bins, weights.shape(0));
  const Ellipse ellipse = as_ellipse(centre, radii, gaussian);
  Array<double> mean(2);
  Point* out = reinterpret_cast<Point*>(mean.mutable_data());
  {
    py::gil_scoped_release release;
    *out = kernels().shifted_mean(image, ellipse, weights.data());
  }
  return mean;
}

py::object mean_shifts(const Array<float>& weights, const Array<double>& start_array,
                       const Array<double>& radius_array, int iterations, double sigmas) {
  require_shape(weights, {kAny, kAny}, "weights");
  require(weights.shape(0) <= 1 << 15 && weights.shape(1) <= 1 << 15, "too many weights");
  const Point* starts = as_points(start_array, kAny, "starts");
  const py::ssize_t count = start_array.shape(0);
  const Point* radii = as_points(radius_array, count, "radii");
  const WeightImage image{weights.data(), int(weights.shape(1)), int(weights.shape(0))};
  const Records<Moments> modes({count});
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      modes.rows[i] = mean_shift(image, starts[i], radii[i], iterations, sigmas);
  }
  return named("centres"_a = modes.column(&Moments::centre),
               "covariances"_a = modes.column(&Moments::covariance),
               "masses"_a = modes.column(&Moments::mass));
}

// The last axes hold each complex channel as two floats.
Array<float> filter_gradients(const Array<float>& samples, const Array<float>& weights,
                              const Array<float>& filter, const Array<float>& labels) {
  require_shape(samples, {kAny, kAny, kAny}, "samples");
  const py::ssize_t frequencies = samples.shape(0), count = samples.shape(1);
  const py::ssize_t size = samples.shape(2);
  require(count <= kMaxSamples && size <= 2 * kMaxChannels, "too many samples or channels");
  require(size % (2 * kChannelBlock) == 0, "the channels must be a multiple of 4");
  require_shape(weights, {count}, "weights");
  require_shape(filter, {frequencies, size}, "the filter");
  require_shape(labels, {frequencies}, "labels");
  Array<float> gradients(Shape{frequencies, size});
  float* out = gradients.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t f = 0; f < frequencies; ++f)
      kernels().filter_gradient(samples.data() + f * count * size, weights.data(), int(count),
                                int(size / 2), filter.data() + f * size, labels.data()[f],
                                out + f * size);
  }
  return gradients;
}

}  // namespace

void bind_regions(py::module_& module) {
  module.attr("CELL_SIZE") = kCell;
  module.def("halved_tints", halved_tints);
  module.def("gradient_cells", gradient_cells);
  module.def("bin_pixels", bin_pixels);
  module.def("ring_histogram", ring_histogram);
  module.def("back_project", back_project);
  module.def("kernel_histogram", kernel_histogram);
  module.def("shifted_mean", shifted_mean);
  module.def("mean_shifts", mean_shifts);
  module.def("filter_gradients", filter_gradients);
}

}  // namespace ft
