// Corner detection, and the suppression of corners that lie too close together.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "arrays.hpp"

namespace ft {
namespace {

py::object find_corners(const Bytes& image_array, float threshold) {
  const Image image = as_image(image_array);
  std::vector<Peak> corners;
  {
    py::gil_scoped_release release;
    kernels().find_corners(image, threshold, corners);
  }
  Records<Peak> out(Shape{py::ssize_t(corners.size())});
  std::copy(corners.begin(), corners.end(), out.rows);
  return named_peaks(out);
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

// Which points are further than `distance` from all taken ones, for points on the image's pixels.
// Painting a disc for each taken point is several times quicker than `select_spaced`.
Array<bool> clear_of(const Bytes& image_array, const Array<double>& point_array,
                     const Array<double>& taken_array, double distance) {
  const Image image = as_image(image_array);
  const Point* points = as_points(point_array, kAny, "points");
  const Point* taken = as_points(taken_array, kAny, "taken");
  const py::ssize_t count = point_array.shape(0), taken_count = taken_array.shape(0);
  Array<bool> clear(count);
  bool* out = clear.mutable_data();
  {
    py::gil_scoped_release release;
    const auto within = [](double at, int end) { return int(at > 0 ? (at < end ? at : end) : 0); };
    std::vector<char> covered(std::size_t(image.width) * image.height);
    for (py::ssize_t i = 0; i < taken_count; ++i) {
      const auto [x, y] = taken[i];
      const int bottom = within(y + distance + 1, image.height);
      for (int row = within(y - distance, image.height); row < bottom; ++row) {
        const double half = std::sqrt(distance * distance - (row - y) * (row - y));
        const int left = within(x - half + 1, image.width), end = within(x + half + 1, image.width);
        if (left < end) std::memset(&covered[std::size_t(row) * image.width + left], 1, end - left);
      }
    }
    for (py::ssize_t i = 0; i < count; ++i)
      out[i] = !covered[std::size_t(within(points[i].y, image.height - 1)) * image.width +
                        within(points[i].x, image.width - 1)];
  }
  return clear;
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

}  // namespace

void bind_corners(py::module_& module) {
  module.def("find_corners", find_corners);
  module.def("refine_corners", refine_corners);
  module.def("corner_structure", corner_structure);
  module.def("clear_of", clear_of);
  module.def("select_spaced", select_spaced);
}

}  // namespace ft
