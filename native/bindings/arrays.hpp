// Checked views of NumPy arrays, and the kernels in use.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <initializer_list>
#include <string>
#include <type_traits>

#include "../kernels.hpp"
#include "arguments.hpp"

namespace ft {

using namespace py::literals;

using Shape = std::vector<py::ssize_t>;

constexpr py::ssize_t kAny = -1;

const Kernels& kernels();

inline void require(bool holds, const char* message) {
  if (!holds) throw py::value_error(message);
}

inline void require_shape(const py::array& array, std::initializer_list<py::ssize_t> shape,
                          const char* name) {
  bool fits = array.ndim() == py::ssize_t(shape.size());
  for (py::ssize_t axis = 0; fits && axis < array.ndim(); ++axis)
    fits = shape.begin()[axis] == kAny || shape.begin()[axis] == array.shape(axis);
  if (fits) return;
  std::string wanted;
  for (const py::ssize_t size : shape)
    wanted += (wanted.empty() ? "" : " x ") + (size == kAny ? "any" : std::to_string(size));
  throw py::value_error(std::string(name) + " must have the shape " + wanted);
}

// The axes before the last ones, which must have the sizes `last`.
inline Shape leading_shape(const py::array& array, std::initializer_list<py::ssize_t> last,
                           const char* name) {
  const py::ssize_t first = array.ndim() - py::ssize_t(last.size());
  if (first < 0 || !std::equal(last.begin(), last.end(), array.shape() + first))
    require_shape(array, last, name);
  return Shape(array.shape(), array.shape() + first);
}

inline Image sized_image(const Bytes& array) {
  // The upper limit keeps every pixel's index within 32 bits.
  require(array.shape(0) >= 2 && array.shape(1) >= 2 && array.shape(0) <= 1 << 15 &&
              array.shape(1) <= 1 << 15,
          "an image's sides must be from 2 to 32768 pixels");
  return {array.data(), int(array.shape(1)), int(array.shape(0))};
}

inline Image as_image(const Bytes& array) {
  require_shape(array, {kAny, kAny}, "an image");
  return sized_image(array);
}

// Asks for the rows around a point early: each is in a cache line of its own, far from the others.
inline void prefetch(const Pyramid& pyramid, int level, Point at) {
  const Image& image = pyramid[level];
  const double x = at.x / (1 << level), y = at.y / (1 << level);
  constexpr int kReach = kPatch / 2 + 2;
  if (!(x > kReach && y > kReach && x < image.width - kReach && y < image.height - kReach)) return;
  for (int r = -kReach + 1; r < kReach; ++r)
    for (const int c : {-kReach + 1, kReach - 1})
      __builtin_prefetch(image.data + std::ptrdiff_t(int(y) + r) * image.width + int(x) + c);
}

inline Pyramid as_pyramid(const std::vector<Bytes>& levels) {
  require(!levels.empty() && levels.size() <= 16, "a pyramid has from 1 to 16 levels");
  Pyramid pyramid;
  for (const Bytes& level : levels) pyramid.push_back(as_image(level));
  return pyramid;
}

inline int side_of_squares(const Array<float>& squares, py::ssize_t count, const char* name) {
  require_shape(squares, {count, kAny, kAny}, name);
  require_shape(squares, {count, squares.shape(1), squares.shape(1)}, name);
  require(squares.shape(1) >= 1 && squares.shape(1) <= kMaxSample, "sides must be from 1 to 160");
  return int(squares.shape(1));
}

inline const Point* as_points(const Array<double>& array, py::ssize_t count, const char* name) {
  require_shape(array, {count, 2}, name);
  return reinterpret_cast<const Point*>(array.data());
}

inline const Warp* as_warps(const Array<double>& array, py::ssize_t count) {
  require_shape(array, {count, 2, 2}, "warps");
  return reinterpret_cast<const Warp*>(array.data());
}

inline const std::int64_t* as_indices(const Array<std::int64_t>& array, py::ssize_t count,
                                      std::size_t end, const char* name) {
  require_shape(array, {count}, name);
  for (py::ssize_t i = 0; i < array.size(); ++i)
    if (array.data()[i] < 0 || std::size_t(array.data()[i]) >= end)
      throw py::value_error(std::string(name) + " must be from 0 to below " + std::to_string(end));
  return array.data();
}

// One value for each row, in an array of the leading shape.
template <class Value, class Row, class Function>
Array<Value> for_each_row(const Shape& shape, const Array<double>& rows, Function function) {
  Array<Value> values(shape);
  Value* out = values.mutable_data();
  const Row* in = reinterpret_cast<const Row*>(rows.data());
  for (py::ssize_t i = 0, count = values.size(); i < count; ++i) out[i] = function(in[i]);
  return values;
}

inline py::handle simple_namespace;  // Python's type, looked up once when the module loads

// Several outputs as the attributes of one object: named("name"_a = array, ...).
template <class... Outputs>
py::object named(Outputs&&... outputs) {
  return simple_namespace(std::forward<Outputs>(outputs)...);
}

// A new contiguous array with one `Row` in each row: a number, a flag, a Point or a Warp.
template <class Row>
class Output {
  using Element = std::conditional_t<std::is_arithmetic_v<Row>, Row, double>;

 public:
  explicit Output(py::ssize_t count)
      : array(std::is_same_v<Row, Point>  ? Shape{count, 2}
              : std::is_same_v<Row, Warp> ? Shape{count, 2, 2}
                                          : Shape{count}),
        rows_(reinterpret_cast<Row*>(array.mutable_data())) {}

  explicit Output(const std::vector<Row>& values) : Output(py::ssize_t(values.size())) {
    std::copy(values.begin(), values.end(), rows_);
  }

  Row& operator[](py::ssize_t i) { return rows_[i]; }
  Row* data() { return rows_; }

  Array<Element> array;

 private:
  Row* rows_;
};

// An array of structs that hold only doubles, whose members are handed out as views.
template <class Record>
class Records {
 public:
  explicit Records(const Shape& shape) : shape_(shape), array_(with(shape, {kDoubles})) {
    rows = reinterpret_cast<Record*>(array_.mutable_data());
  }

  // A double is a scalar, a Point has the shape 2, and a Warp 2 x 2.
  template <class Member>
  py::array column(Member Record::* member) const {
    constexpr std::size_t size = sizeof(Member) / sizeof(double);
    const Shape own = size == 1 ? Shape{} : size == 2 ? Shape{2} : Shape{2, 2};
    const Shape own_strides = size == 1 ? Shape{} : size == 2 ? Shape{8} : Shape{16, 8};
    const Shape strides(array_.strides(), array_.strides() + shape_.size());
    const Record probe{};
    const auto offset =
        reinterpret_cast<const char*>(&(probe.*member)) - reinterpret_cast<const char*>(&probe);
    const double* first = array_.data() + (array_.size() ? offset / sizeof(double) : 0);
    return py::array_t<double>(with(shape_, own), with(strides, own_strides), first, array_);
  }

  Record* rows;

 private:
  static constexpr py::ssize_t kDoubles = sizeof(Record) / sizeof(double);

  static Shape with(Shape first, const Shape& more) {
    for (const py::ssize_t size : more) first.push_back(size);
    return first;
  }

  Shape shape_;
  Array<double> array_;
};

inline py::object named_peaks(const Records<Peak>& peaks) {
  return named("positions"_a = peaks.column(&Peak::position),
               "scores"_a = peaks.column(&Peak::score));
}

}  // namespace ft
