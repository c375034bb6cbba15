// Array arguments that already have the right type and layout are taken as they are. pybind11
// would make an empty array for each, and then have NumPy convert it: a frame has hundreds.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

namespace ft {

namespace py = pybind11;

// Arrays of another layout are copied on the way in. Only numbers change type as well.
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Bytes = py::array_t<std::uint8_t, py::array::c_style>;

template <class Wanted>
class ArrayCaster {
 public:
  static constexpr auto name = py::detail::handle_type_name<Wanted>::name;
  template <class Use>
  using cast_op_type = py::detail::movable_cast_op_type<Use>;

  bool load(py::handle given, bool convert) {
    if (Wanted::check_(given))
      array_ = py::reinterpret_borrow<Wanted>(given);
    else if (convert)
      array_ = Wanted::ensure(given);
    return bool(array_);
  }

  static py::handle cast(const py::handle& array, py::return_value_policy, py::handle) {
    return array.inc_ref();
  }

  operator Wanted&() { return array_; }
  operator Wanted&&() && { return std::move(array_); }

 private:
  Wanted array_ = py::reinterpret_borrow<Wanted>(py::handle());
};

}  // namespace ft

namespace pybind11::detail {

template <>
class type_caster<ft::Array<double>> : public ft::ArrayCaster<ft::Array<double>> {};
template <>
class type_caster<ft::Array<float>> : public ft::ArrayCaster<ft::Array<float>> {};
template <>
class type_caster<ft::Array<std::int64_t>> : public ft::ArrayCaster<ft::Array<std::int64_t>> {};
template <>
class type_caster<ft::Bytes> : public ft::ArrayCaster<ft::Bytes> {};

}  // namespace pybind11::detail
