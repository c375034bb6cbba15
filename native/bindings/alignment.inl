// Stored patches: their capture, their alignment, and the search for them among corners.
#include "arrays.hpp"

namespace ft {
namespace {

// Whole pixels are stored, free of interpolation, and near a border they are taken from further
// inside. The offset says where the point is among them.
py::object store_patches(const std::vector<Bytes>& images, const Array<std::int64_t>& level_array,
                         const Array<double>& point_array, float blur) {
  const Pyramid pyramid = as_pyramid(images);
  const Point* points = as_points(point_array, kAny, "points");
  const py::ssize_t count = point_array.shape(0);
  const std::int64_t* levels = as_indices(level_array, count, pyramid.size(), "levels");
  Bytes pixels(Shape{count, kStored, kStored});
  Array<double> offset_array(Shape{count, 2});
  std::uint8_t* out = pixels.mutable_data();
  Point* offsets = reinterpret_cast<Point*>(offset_array.mutable_data());
  {
    py::gil_scoped_release release;
    const auto middle = [](double at, int size) {
      const double inner = std::min<double>(size - kPatch / 2 - 2, std::floor(at));
      return int(std::max<double>(kPatch / 2, inner));
    };
    for (py::ssize_t i = 0; i < count; ++i) {
      const Image& image = pyramid[levels[i]];
      const Point at{points[i].x / (1 << levels[i]), points[i].y / (1 << levels[i])};
      const int x = middle(at.x, image.width), y = middle(at.y, image.height);
      offsets[i] = {at.x - x - 0.5, at.y - y - 0.5};
      kernels().store_patch(image, x + 1 - kStored / 2, y + 1 - kStored / 2, blur,
                            out + i * kStored * kStored);
    }
  }
  return named("pixels"_a = pixels, "offsets"_a = offset_array);
}

// A table of stored patches, and the rows of it that a call is about.
struct PatchRows {
  PatchRows(const Pyramid& pyramid, const Bytes& pixel_array,
            const Array<std::int64_t>& level_array, const Array<double>& offset_array,
            const Array<std::int64_t>& row_array) {
    require_shape(pixel_array, {kAny, kStored, kStored}, "stored patches");
    stored = pixel_array.shape(0), pixels_ = pixel_array.data();
    levels = as_indices(level_array, stored, pyramid.size(), "levels");
    offsets = as_points(offset_array, stored, "offsets");
    rows = as_indices(row_array, kAny, stored, "rows");
    count = row_array.shape(0);
  }

  const std::uint8_t* pixels(std::int64_t row) const { return pixels_ + row * kStored * kStored; }

  py::ssize_t stored, count;
  const std::int64_t *levels, *rows;
  const Point* offsets;

 private:
  const std::uint8_t* pixels_;
};

// A second start this near to where the same patch fitted well would only lead there again.
bool would_end_at(const Alignment& known, Point start) {
  constexpr double kReach = 2.5, kGoodFit = 0.9;
  return known.correlation > kGoodFit && squared_length(start - known.position) < kReach * kReach;
}

// How a fit's formal covariance becomes that of its error.
struct ErrorModel {
  double white_redundancy, max_smoothness, least_variance, blur_variance;

  Warp covariance(const Alignment& fit) const {
    // Residuals that resemble their neighbours hold less information than their number says.
    const double smoothness = std::min(std::max(fit.smoothness, 0.0), max_smoothness);
    const double factor = white_redundancy * (1 + smoothness) / (1 - smoothness);
    const double floor = least_variance + blur_variance * std::abs(fit.blur);
    const Warp& c = fit.covariance;
    return {factor * c.xx + floor, factor * c.xy, factor * c.xy, factor * c.yy + floor};
  }
};

py::object align(const std::vector<Bytes>& images, const Bytes& pixels,
                 const Array<std::int64_t>& levels, const Array<double>& offsets,
                 const Array<std::int64_t>& rows, const Array<double>& start_array,
                 const Array<double>& warp_array, const Array<double>& warp_sigmas, bool fit_blur,
                 const Array<double>& error_model) {
  const Pyramid pyramid = as_pyramid(images);
  const PatchRows patches(pyramid, pixels, levels, offsets, rows);
  const py::ssize_t count = patches.count;
  const Point* starts = as_points(start_array, count, "starts");
  const Warp* start_warps = as_warps(warp_array, count);
  require_shape(warp_sigmas, {count}, "warp sigmas");
  require_shape(error_model, {sizeof(ErrorModel) / sizeof(double)}, "the error model");
  const auto& errors = *reinterpret_cast<const ErrorModel*>(error_model.data());
  Output<Point> positions(count);
  Output<Warp> warps(count), covariances(count);
  Output<double> correlations(count), residuals(count), contrasts(count), gains(count);
  {
    py::gil_scoped_release release;
    std::vector<Alignment> fits(count);
    std::vector<const Alignment*> firsts(patches.stored);
    for (py::ssize_t i = 0; i < count; ++i) {
      if (i + 1 < count) {
        const std::int64_t next = patches.rows[i + 1];
        prefetch(pyramid, int(patches.levels[next]), starts[i + 1]);
        for (int at = 0; at < kStored * kStored; at += 64)
          __builtin_prefetch(patches.pixels(next) + at);
      }
      const std::int64_t row = patches.rows[i];
      const AlignmentStart start{patches.pixels(row), int(patches.levels[row]),
                                 patches.offsets[row], starts[i], start_warps[i],
                                 warp_sigmas.data()[i], fit_blur};
      const Alignment*& first = firsts[row];
      const Alignment& fit = fits[i] =
          first && would_end_at(*first, starts[i]) ? *first : kernels().align(pyramid, start);
      if (!first) first = &fit;
      positions[i] = fit.position, warps[i] = fit.warp, covariances[i] = errors.covariance(fit);
      correlations[i] = fit.correlation, residuals[i] = fit.residual;
      contrasts[i] = fit.contrast, gains[i] = fit.gain;
    }
  }
  return named("positions"_a = positions.array, "warps"_a = warps.array,
               "covariances"_a = covariances.array, "correlations"_a = correlations.array,
               "residuals"_a = residuals.array, "contrasts"_a = contrasts.array,
               "gains"_a = gains.array);
}

// For each patch in `rows`, up to `wanted` corners within its radius of its centre: those with
// which it correlates best, and by more than `min_correlation`. Corners are in order of y.
py::object match_corners(const std::vector<Bytes>& images, const Bytes& pixels,
                         const Array<std::int64_t>& levels, const Array<double>& offsets,
                         const Array<std::int64_t>& rows, const Array<double>& warp_array,
                         const Array<double>& centre_array, const Array<double>& radii,
                         const Array<double>& corner_array, double min_correlation,
                         std::size_t wanted) {
  const Pyramid pyramid = as_pyramid(images);
  const PatchRows patches(pyramid, pixels, levels, offsets, rows);
  const Warp* warps = as_warps(warp_array, patches.count);
  const Point* centres = as_points(centre_array, patches.count, "centres");
  require_shape(radii, {patches.count}, "radii");
  const Point* corners = as_points(corner_array, kAny, "corners");
  const Point* end = corners + corner_array.shape(0);
  std::vector<std::int64_t> matched_rows;
  std::vector<Point> matched_corners;
  {
    py::gil_scoped_release release;
    std::vector<Peak> alike;
    for (py::ssize_t i = 0; i < patches.count; ++i) {
      const std::int64_t row = patches.rows[i];
      const std::size_t level = patches.levels[row] + 1;
      if (level >= pyramid.size()) continue;
      alignas(32) float descriptor[kDescriptorArea];
      kernels().describe_patch(patches.pixels(row), patches.offsets[row], warps[i], descriptor);
      const double radius = radii.data()[i];
      const auto is_above = [&](Point corner) { return corner.y < centres[i].y - radius; };
      alike.clear();
      const Point* at = std::partition_point(corners, end, is_above);
      for (; at < end && at->y <= centres[i].y + radius; ++at) {
        if (!(squared_length(*at - centres[i]) <= radius * radius)) continue;
        const double score =
            kernels().compare_descriptor(descriptor, pyramid[level], *at / (1 << level));
        if (score > min_correlation) alike.push_back({*at, score});
      }
      const auto is_better = [](Peak a, Peak b) { return a.score > b.score; };
      std::stable_sort(alike.begin(), alike.end(), is_better);
      for (std::size_t k = 0; k < std::min(wanted, alike.size()); ++k)
        matched_rows.push_back(row), matched_corners.push_back(alike[k].position);
    }
  }
  return named("rows"_a = Output<std::int64_t>(matched_rows).array,
               "positions"_a = Output<Point>(matched_corners).array);
}

}  // namespace

void bind_alignment(py::module_& module) {
  module.attr("STORED_SIZE") = kStored;
  module.def("store_patches", store_patches);
  module.def("align", align);
  module.def("match_corners", match_corners);
}

}  // namespace ft
