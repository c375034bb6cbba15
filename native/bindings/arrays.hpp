// Checked views of NumPy arrays, and the kernels in use.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <initializer_list>
#include <string>

#include "../kernels.hpp"

namespace ft {

namespace py = pybind11;

// Arrays of another layout are copied on the way in. Only numbers change type as well.
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Bytes = py::array_t<std::uint8_t, py::array::c_style>;
using Shape = std::vector<py::ssize_t>;

constexpr py::ssize_t kAny = -1;

const Kernels& kernels();

void bind_patches(py::module_&);
void bind_corners(py::module_&);
void bind_regions(py::module_&);
void bind_figures(py::module_&);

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

// An array with one row per record, for structs that hold only doubles.
template <class Record>
struct Records {
  explicit Records(py::ssize_t count)
      : array(Shape{count, py::ssize_t(sizeof(Record) / sizeof(double))}),
        rows(reinterpret_cast<Record*>(array.mutable_data())) {}
  Array<double> array;
  Record* rows;
};

}  // namespace ft
