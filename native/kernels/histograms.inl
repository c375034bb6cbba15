// Kernel-weighted histograms, and the mean-shift step.

// Calls visit(x, y, squared normalised radius, the pixel's bins) for each pixel in the ellipse.
template <class Visit>
inline void for_each_inside(const BinImage& image, const Ellipse& ellipse, Visit& visit) {
  const Point centre = ellipse.centre, radii = ellipse.radii;
  const int top = int(bounded(std::ceil(centre.y - radii.y), 0, image.height));
  const int bottom = int(bounded(std::floor(centre.y + radii.y), -1, image.height - 1));
  const int left = int(bounded(std::ceil(centre.x - radii.x), 0, image.width));
  const int right = int(bounded(std::floor(centre.x + radii.x), -1, image.width - 1));
  const double per_x = 1 / radii.x, per_y = 1 / radii.y;
  for (int y = top; y <= bottom; ++y) {
    const double v = (y - centre.y) * per_y;
    for (int x = left; x <= right; ++x) {
      const double u = (x - centre.x) * per_x, squared = u * u + v * v;
      if (squared < 1)
        visit(x, y, squared, image.data + (std::ptrdiff_t(y) * image.width + x) * image.depth);
    }
  }
}

// The ellipse's edge lies at two standard deviations.
inline double gaussian_profile(double squared) { return std::exp(-2 * float(squared)); }

struct HistogramVisitor {
  const BinImage& image;
  bool gaussian;
  double* out;

  void operator()(int, int, double squared, const std::uint16_t* bins) {
    const double weight = gaussian ? gaussian_profile(squared) : 1 - squared;
    for (int k = 0; k < image.depth; ++k)
      if (bins[k] < image.count) out[bins[k]] += weight;
  }
};

struct MeanVisitor {
  const BinImage& image;
  bool gaussian;
  const double* weights;
  double x = 0, y = 0, total = 0;

  // The kernel's weight here is minus the derivative of its profile: constant for Epanechnikov's.
  void operator()(int column, int row, double squared, const std::uint16_t* bins) {
    double weight = 0;
    for (int k = 0; k < image.depth; ++k)
      if (bins[k] < image.count) weight += weights[bins[k]];
    if (gaussian) weight *= gaussian_profile(squared);
    x += weight * column;
    y += weight * row;
    total += weight;
  }
};

// Not normalised.
void kernel_histogram(const BinImage& image, const Ellipse& ellipse, double* out) {
  std::fill_n(out, image.count, 0.0);
  HistogramVisitor visitor{image, ellipse.gaussian, out};
  for_each_inside(image, ellipse, visitor);
}

// The mean of the pixels, each weighted by its bins; the centre itself if none has any weight.
Point shifted_mean(const BinImage& image, const Ellipse& ellipse, const double* weights) {
  MeanVisitor visitor{image, ellipse.gaussian, weights};
  for_each_inside(image, ellipse, visitor);
  if (!(visitor.total > 0)) return ellipse.centre;
  return {visitor.x / visitor.total, visitor.y / visitor.total};
}

// The index of the first pixel beyond a coordinate, within 0 and `end`.
inline int pixel_after(double coordinate, int end) { return int(bounded(coordinate + 1, 0, end)); }

// Counts the pixels of a row from `first` to before `end`, and returns how many it has counted.
inline int count_span(const BinImage& image, int row, int first, int end, double* out) {
  const std::uint16_t* bins = image.data + std::ptrdiff_t(row) * image.width * image.depth;
  int counted = 0;
  for (int i = first * image.depth; i < end * image.depth; ++i)
    if (bins[i] < image.count) ++out[bins[i]], ++counted;
  return counted;
}

void ring_histogram(const BinImage& image, Point centre, Point radii, double width, double* out) {
  const int left = pixel_after(centre.x + (-radii.x - width), image.width);
  const int right = pixel_after(centre.x + (radii.x + width), image.width);
  const int top = pixel_after(centre.y + (-radii.y - width), image.height);
  const int bottom = pixel_after(centre.y + (radii.y + width), image.height);
  const int inner_left = pixel_after(centre.x - radii.x, image.width);
  const int inner_right = pixel_after(centre.x + radii.x, image.width);
  const int inner_top = pixel_after(centre.y - radii.y, image.height);
  const int inner_bottom = pixel_after(centre.y + radii.y, image.height);
  double total = 0;
  std::fill_n(out, image.count, 0.0);
  for (int y = top; y < bottom; ++y)
    if (y < inner_top || y >= inner_bottom)
      total += count_span(image, y, left, right, out);
    else
      total += count_span(image, y, left, inner_left, out) +
               count_span(image, y, inner_right, right, out);
  const double scale = 1 / std::max(total, 1.0);
  for (int bin = 0; bin < image.count; ++bin) out[bin] *= scale;
}

void back_project(const BinImage& image, const double* values, float* out) {
  const std::uint16_t* bins = image.data;
  const double scale = 1.0 / std::max(image.depth, 1);
  for (std::ptrdiff_t i = 0; i < std::ptrdiff_t(image.width) * image.height; ++i) {
    double total = 0;
    for (int k = 0; k < image.depth; ++k, ++bins) total += *bins < image.count ? values[*bins] : 0;
    out[i] = float(scale * total);
  }
}
