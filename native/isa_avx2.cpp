// The same kernels again, for AVX2. A pragma selects the target after the standard headers are
// read, so that no AVX2 copy of an inline library function can reach an older processor.
#include "kernels/headers.hpp"

#if defined(__x86_64__)

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#define FT_AVX2
namespace ft::avx2 {
#include "kernels/all.inl"
}

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const ft::Kernels* ft::avx2_kernels() {
  const bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  return supported ? &avx2::kTable : nullptr;
}

#else

const ft::Kernels* ft::avx2_kernels() { return nullptr; }

#endif
