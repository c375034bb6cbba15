// The kernels for the vector unit that every processor of the architecture has.
#include "kernels/headers.hpp"

namespace ft::baseline {
#include "kernels/all.inl"
}

const ft::Kernels& ft::baseline_kernels() { return baseline::kTable; }
