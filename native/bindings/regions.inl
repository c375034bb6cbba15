// Features of whole regions: chroma, gradient cells and kernel histograms.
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
  Array<float> features(Shape{count, cells, cells, kFeatures});
  float* out = features.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      kernels().gradient_cells(windows.data() + i * size * size, size,
                               out + i * cells * cells * kFeatures);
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

}  // namespace

void bind_regions(py::module_& module) {
  module.attr("CELL_SIZE") = kCell;
  module.def("halved_tints", halved_tints);
  module.def("gradient_cells", gradient_cells);
  module.def("kernel_histogram", kernel_histogram);
  module.def("shifted_mean", shifted_mean);
}

}  // namespace ft
