// Rows of all the columns of a table in one call. They hold the GIL: the work is allocation.
#include <cstring>
#include <numeric>

#include "arrays.hpp"

namespace ft {
namespace {

// Whether its rows can be copied as bytes. Anything else is left to Python.
bool is_plain(const py::handle& column) {
  if (!py::isinstance<py::array>(column)) return false;
  const auto array = py::reinterpret_borrow<py::array>(column);
  return array.ndim() && (array.flags() & py::array::c_style) &&
         std::strchr("biuf", array.dtype().kind());
}

py::array with_rows(const py::array& like, py::ssize_t count) {
  Shape shape(like.shape(), like.shape() + like.ndim());
  shape[0] = count;
  return py::array(like.dtype(), std::move(shape));
}

std::int64_t checked_row(std::int64_t row, py::ssize_t end) {
  if (row < -end || row >= end) throw py::index_error("a row is not in the table");
  return row < 0 ? row + end : row;
}

template <std::size_t kBytes>
void copy_rows(const char* from, const std::int64_t* rows, py::ssize_t count, py::ssize_t end,
               std::size_t bytes, char* to) {
  const std::size_t size = kBytes ? kBytes : bytes;
  for (py::ssize_t i = 0; i < count; ++i)
    std::memcpy(to + i * size, from + checked_row(rows[i], end) * size, size);
}

py::list take_rows(const py::dict& columns, const Array<std::int64_t>& rows,
                   const py::function& otherwise) {
  require_shape(rows, {kAny}, "rows");
  py::list taken;
  for (const auto [name, column] : columns) {
    if (!is_plain(column)) {
      taken.append(otherwise(column, rows));
      continue;
    }
    const auto from = py::reinterpret_borrow<py::array>(column);
    py::array to = with_rows(from, rows.size());
    const std::size_t bytes = rows.size() ? to.nbytes() / rows.size() : 0;
    const auto copy = bytes == 1    ? copy_rows<1>
                      : bytes == 8  ? copy_rows<8>
                      : bytes == 16 ? copy_rows<16>
                      : bytes == 32 ? copy_rows<32>
                                    : copy_rows<0>;
    copy(static_cast<const char*>(from.data()), rows.data(), rows.size(), from.shape(0), bytes,
         static_cast<char*>(to.mutable_data()));
    taken.append(std::move(to));
  }
  return taken;
}

bool have_like_rows(const py::array& a, const py::array& b) {
  return a.dtype().is(b.dtype()) && a.ndim() == b.ndim() &&
         std::equal(a.shape() + 1, a.shape() + a.ndim(), b.shape() + 1);
}

py::list join_rows(const py::dict& columns, const py::dict& more, const py::function& otherwise) {
  py::list joined;
  for (const auto [name, column] : columns) {
    const py::object added = more[name];
    const auto first = py::reinterpret_borrow<py::array>(column);  // read only if it is one
    const auto second = py::reinterpret_borrow<py::array>(added);
    if (!is_plain(column) || !is_plain(added) || !have_like_rows(first, second)) {
      joined.append(otherwise(column, added));
      continue;
    }
    py::array both = with_rows(first, first.shape(0) + second.shape(0));
    char* to = static_cast<char*>(both.mutable_data());
    std::memcpy(to, first.data(), first.nbytes());
    std::memcpy(to + first.nbytes(), second.data(), second.nbytes());
    joined.append(std::move(both));
  }
  return joined;
}

void replace_columns(const py::dict& columns, const py::list& values) {
  py::ssize_t k = 0;
  for (const auto [name, column] : columns) columns[name] = values[k++];
}

// `take_rows` and `join_rows` for several tables at once, whose columns are replaced.
void keep_rows(const std::vector<py::dict>& tables, const Array<std::int64_t>& rows,
               const py::function& otherwise) {
  for (const py::dict& columns : tables)
    replace_columns(columns, take_rows(columns, rows, otherwise));
}

void append_rows(const std::vector<py::dict>& tables, const std::vector<py::dict>& more,
                 const py::function& otherwise) {
  require(tables.size() == more.size(), "each table needs rows to append");
  for (std::size_t k = 0; k < tables.size(); ++k)
    replace_columns(tables[k], join_rows(tables[k], more[k], otherwise));
}

// The index of the lowest cost of each distinct key, in order of key. The first of equals wins.
Array<std::int64_t> cheapest_per_key(const Array<std::int64_t>& key_array,
                                     const Array<double>& cost_array) {
  require_shape(key_array, {kAny}, "keys");
  require_shape(cost_array, {key_array.size()}, "costs");
  const std::int64_t* keys = key_array.data();
  const double* costs = cost_array.data();
  std::vector<std::int64_t> order(key_array.size()), best;
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return keys[a] < keys[b]; });
  for (const std::int64_t i : order) {
    if (best.empty() || keys[best.back()] != keys[i]) best.push_back(i);
    if (costs[i] < costs[best.back()] || std::isnan(costs[best.back()])) best.back() = i;
  }
  return Output<std::int64_t>(best).array;
}

void put_rows(const py::dict& columns, const Array<std::int64_t>& rows, const py::dict& values,
              const py::function& otherwise) {
  require_shape(rows, {kAny}, "rows");
  for (const auto [name, column] : columns) {
    const py::object given = values[name];
    auto to = py::reinterpret_borrow<py::array>(column);  // read only if it is one
    const auto from = py::reinterpret_borrow<py::array>(given);
    if (!is_plain(column) || !is_plain(given) || !have_like_rows(to, from) ||
        from.shape(0) != rows.size() || to.is(from)) {
      otherwise(column, rows, given);
      continue;
    }
    const py::ssize_t end = to.shape(0), bytes = rows.size() ? from.nbytes() / rows.size() : 0;
    char* out = static_cast<char*>(to.mutable_data());
    for (py::ssize_t i = 0; i < rows.size(); ++i)
      std::memmove(out + checked_row(rows.data()[i], end) * bytes,
                   static_cast<const char*>(from.data()) + i * bytes, bytes);
  }
}

}  // namespace

void bind_tables(py::module_& module) {
  module.def("take_rows", take_rows);
  module.def("keep_rows", keep_rows);
  module.def("append_rows", append_rows);
  module.def("cheapest_per_key", cheapest_per_key);
  module.def("put_rows", put_rows);
  module.def("join_rows", join_rows);
}

}  // namespace ft
