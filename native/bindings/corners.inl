// Corner detection, and the suppression of corners that lie too close together.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "arrays.hpp"

namespace ft {
namespace {

// The corners of one pyramid level, in order of y and in pixels of level 0.
py::object find_corners(const Bytes& image_array, double scale, float threshold) {
  const Image image = as_image(image_array);
  std::vector<Peak> corners;
  {
    py::gil_scoped_release release;
    kernels().find_corners(image, threshold, corners);
  }
  Output<Point> positions(py::ssize_t(corners.size()));
  Output<double> scores(py::ssize_t(corners.size()));
  for (std::size_t i = 0; i < corners.size(); ++i)
    positions[i] = scale * corners[i].position, scores[i] = corners[i].score;
  return named("positions"_a = positions.array, "scores"_a = scores.array);
}

Array<double> refine_corners(const Bytes& image_array, const Array<double>& rough_array) {
  const Image image = as_image(image_array);
  const Point* rough = as_points(rough_array, kAny, "corners");
  const py::ssize_t count = rough_array.shape(0);
  Array<double> refined(Shape{count, 2});
  Point* out = reinterpret_cast<Point*>(refined.mutable_data());
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i) out[i] = kernels().refine_corner(image, rough[i]);
  }
  return refined;
}

py::object corner_structure(const Bytes& image_array, const Array<double>& point_array) {
  const Image image = as_image(image_array);
  const Point* points = as_points(point_array, kAny, "corners");
  const py::ssize_t count = point_array.shape(0);
  Records<Structure> out(Shape{count});
  {
    py::gil_scoped_release release;
    for (py::ssize_t i = 0; i < count; ++i)
      out.rows[i] = kernels().corner_structure(image, points[i]);
  }
  return named("weak"_a = out.column(&Structure::weak),
               "strong"_a = out.column(&Structure::strong));
}

// The pixels within a distance of any of some points. For many corners, painting a disc for each
// point is several times quicker than `Occupancy`.
class Discs {
 public:
  Discs(const Image& image, double radius)
      : width_(image.width), height_(image.height), radius_(radius),
        covered_(std::size_t(width_) * height_) {}

  void paint(Point centre) {
    const auto [x, y] = centre;
    const int bottom = within(y + radius_ + 1, height_);
    for (int row = within(y - radius_, height_); row < bottom; ++row) {
      const double half = std::sqrt(radius_ * radius_ - (row - y) * (row - y));
      const int left = within(x - half + 1, width_), end = within(x + half + 1, width_);
      if (left < end) std::memset(&covered_[std::size_t(row) * width_ + left], 1, end - left);
    }
  }

  bool covers(Point p) const {
    return covered_[std::size_t(within(p.y, height_ - 1)) * width_ + within(p.x, width_ - 1)];
  }

 private:
  static int within(double at, int end) { return int(at > 0 ? (at < end ? at : end) : 0); }

  const int width_, height_;
  const double radius_;
  std::vector<char> covered_;
};

// Sorts pairs whose keys are from -1 to 0, several times sooner than `std::sort`.
void sort_by_buckets(std::vector<std::pair<double, py::ssize_t>>& pairs) {
  constexpr int kBuckets = 4096;
  const auto bucket = [](double key) {
    return int((1 - std::sqrt(std::clamp(-key, 0.0, 1.0))) * (kBuckets - 1));
  };
  std::vector<int> ends(kBuckets + 1);
  for (const auto& pair : pairs) ++ends[bucket(pair.first) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::pair<double, py::ssize_t>> sorted(pairs.size());
  for (const auto& pair : pairs) sorted[ends[bucket(pair.first)]++] = pair;
  for (int k = 0, begin = 0; k < kBuckets; begin = ends[k++])
    if (ends[k] - begin > 1) std::sort(sorted.begin() + begin, sorted.begin() + ends[k]);
  pairs.swap(sorted);
}

// Of the corners that `find_corners` gave, those that are further than `distance` from all taken
// points and have `min_share` of the strongest response. They come best first, scored by the
// structure tensor's eigenvalues: weak / (strong + `flat`).
py::object rank_corners(const Bytes& image_array, double scale, const Array<double>& corner_array,
                        const Array<double>& response_array, double min_share,
                        const Array<double>& taken_array, double distance, double flat) {
  const Image image = as_image(image_array);
  const Point* corners = as_points(corner_array, kAny, "corners");
  const Point* taken = as_points(taken_array, kAny, "taken");
  const py::ssize_t count = corner_array.shape(0), taken_count = taken_array.shape(0);
  require_shape(response_array, {count}, "responses");
  require(flat > 0, "flat must be positive");
  const double* responses = response_array.data();
  std::vector<std::pair<double, py::ssize_t>> ranked;  // minus the score, and the corner
  {
    py::gil_scoped_release release;
    Discs discs(image, distance / scale);
    for (py::ssize_t i = 0; i < taken_count; ++i) discs.paint(taken[i] / scale);
    const double least = count ? min_share * *std::max_element(responses, responses + count) : 0;
    for (py::ssize_t i = 0; i < count; ++i) {
      if (responses[i] < least || discs.covers(corners[i] / scale)) continue;
      const Structure structure = kernels().corner_structure(image, corners[i] / scale);
      ranked.push_back({-structure.weak / (structure.strong + flat), i});
    }
    sort_by_buckets(ranked);
  }
  Output<Point> positions(py::ssize_t(ranked.size()));
  Output<double> scores(py::ssize_t(ranked.size()));
  for (std::size_t i = 0; i < ranked.size(); ++i)
    positions[i] = corners[ranked[i].second], scores[i] = -ranked[i].first;
  return named("positions"_a = positions.array, "scores"_a = scores.array);
}

// Points in square cells. The grid wraps around, so its size does not depend on the image's.
class Occupancy {
 public:
  explicit Occupancy(double distance) : distance_(distance), last_(kCells * kCells, -1) {}

  void add(Point point) {
    int& last = last_[index(cell(point.x), cell(point.y))];
    entries_.push_back({point, last});
    last = int(entries_.size()) - 1;
  }

  bool is_free(Point point) const {
    const int column = cell(point.x), row = cell(point.y);
    for (int j = row - 1; j <= row + 1; ++j)
      for (int i = column - 1; i <= column + 1; ++i)
        for (int k = last_[index(i, j)]; k >= 0; k = entries_[k].previous) {
          const double dx = entries_[k].point.x - point.x, dy = entries_[k].point.y - point.y;
          if (dx * dx + dy * dy < distance_ * distance_) return false;
        }
    return true;
  }

 private:
  static constexpr int kCells = 64;
  struct Entry {
    Point point;
    int previous;
  };

  int cell(double coordinate) const {
    const double scaled = std::floor(coordinate / std::max(distance_, 1.0));
    return std::abs(scaled) < 1e9 ? int(scaled) : 0;
  }
  static int index(int column, int row) {
    return unsigned(row) % kCells * kCells + unsigned(column) % kCells;
  }

  double distance_;
  std::vector<int> last_;
  std::vector<Entry> entries_;
};

Array<std::int64_t> select_spaced(const Array<double>& candidate_array,
                                  const Array<double>& taken_array, double distance,
                                  std::size_t most) {
  const Point* candidates = as_points(candidate_array, kAny, "candidates");
  const Point* taken = as_points(taken_array, kAny, "taken");
  require(distance >= 0, "distance must not be negative");
  const py::ssize_t candidate_count = candidate_array.shape(0), taken_count = taken_array.shape(0);
  std::vector<std::int64_t> chosen;
  {
    py::gil_scoped_release release;
    Occupancy occupancy(distance);
    for (py::ssize_t i = 0; i < taken_count; ++i) occupancy.add(taken[i]);
    for (py::ssize_t i = 0; i < candidate_count && chosen.size() < most; ++i) {
      if (!occupancy.is_free(candidates[i])) continue;
      occupancy.add(candidates[i]);
      chosen.push_back(i);
    }
  }
  return Array<std::int64_t>(py::ssize_t(chosen.size()), chosen.data());
}

// The median of |a - b - c + d| over 2 x 2 blocks that are `step` pixels apart.
int median_diagonal_difference(const Bytes& image_array, int step) {
  const Image image = as_image(image_array);
  require(step >= 1 && step < 1 << 16, "step must be from 1 to 65535");
  int counts[2 * 255 + 1] = {}, total = 0, median = 0;
  for (int y = 0; y + 1 < image.height; y += step)
    for (int x = 0; x + 1 < image.width; x += step, ++total) {
      const std::uint8_t* at = image.data + std::ptrdiff_t(y) * image.width + x;
      ++counts[std::abs(at[0] - at[1] - at[image.width] + at[image.width + 1])];
    }
  for (int below = counts[0]; below <= total / 2;) below += counts[++median];
  return median;
}

}  // namespace

void bind_corners(py::module_& module) {
  module.def("find_corners", find_corners);
  module.def("refine_corners", refine_corners);
  module.def("corner_structure", corner_structure);
  module.def("rank_corners", rank_corners);
  module.def("median_diagonal_difference", median_diagonal_difference);
  module.def("select_spaced", select_spaced);
}

}  // namespace ft
