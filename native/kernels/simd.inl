// A vector of floats as wide as the instruction set's registers.

#if defined(FT_AVX2)
constexpr int kLanes = 8;
constexpr const char* kInstructionSet = "avx2";
#elif defined(__aarch64__)
constexpr int kLanes = 4;
constexpr const char* kInstructionSet = "neon";
#else
constexpr int kLanes = 4;
constexpr const char* kInstructionSet = "baseline";
#endif

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = std::int32_t __attribute__((vector_size(4 * kLanes)));

constexpr int whole_vectors(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

inline Floats load(const float* from) {
  Floats value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

inline void store(float* to, Floats value) { std::memcpy(to, &value, sizeof value); }

inline Floats to_floats(Ints value) { return __builtin_convertvector(value, Floats); }

inline Floats load(const std::uint8_t* from) {
#if defined(FT_AVX2)
  std::int64_t bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(bytes)));
#elif defined(__x86_64__)
  std::int32_t bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  const __m128i zero = _mm_setzero_si128();
  return _mm_cvtepi32_ps(
      _mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_cvtsi32_si128(bytes), zero), zero));
#elif defined(__aarch64__)
  std::uint32_t bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return vcvtq_f32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(bytes)))));
#else
  return Floats{float(from[0]), float(from[1]), float(from[2]), float(from[3])};
#endif
}

inline Floats splat(float value) { return Floats{} + value; }

// first, first + 1, first + 2, ...
inline Floats ramp(float first) {
  static constexpr float kSteps[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(kSteps) + first;
}

inline float sum(Floats v) {
#if defined(FT_AVX2)
  const __m128 half = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
  const __m128 quarter = half + _mm_movehl_ps(half, half);
  return quarter[0] + quarter[1];
#else
  return (v[0] + v[2]) + (v[1] + v[3]);
#endif
}

inline Floats square_root(Floats v) {
#if defined(FT_AVX2)
  return _mm256_sqrt_ps(v);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(v);
#elif defined(__aarch64__)
  return vsqrtq_f32(v);
#else
  return Floats{std::sqrt(v[0]), std::sqrt(v[1]), std::sqrt(v[2]), std::sqrt(v[3])};
#endif
}

// NaN becomes `low`, unlike in std::clamp.
inline double bounded(double value, double low, double high) {
  return value > low ? (value < high ? value : high) : low;
}

inline Floats bounded(Floats value, float low, float high) {
  const Floats above = value > low ? value : splat(low);
  return above < high ? above : splat(high);
}

// 1 in the lanes where low <= value <= high, else 0.
inline Floats within(Floats value, float low, float high) {
  return ((value >= low) & (value <= high)) ? splat(1) : splat(0);
}

// `count` is a multiple of 2 * kLanes.
inline float dot(const float* a, const float* b, int count) {
  Floats even{}, odd{};
  for (int i = 0; i < count; i += 2 * kLanes) {
    even += load(a + i) * load(b + i);
    odd += load(a + i + kLanes) * load(b + i + kLanes);
  }
  return sum(even + odd);
}
