// Small descriptors, by which a missing track's template is compared with many corners.

// Takes the mean out of a descriptor, and scales it to unit length.
inline void normalise_descriptor(float* values) {
  Floats total{};
  for (int i = 0; i < kDescriptorArea; i += kLanes) total += load(values + i);
  const float mean = sum(total) / kDescriptorArea;
  for (int i = 0; i < kDescriptorArea; i += kLanes) store(values + i, load(values + i) - mean);
  const float scale = 1 / std::sqrt(dot(values, values, kDescriptorArea) + kFlat);
  for (int i = 0; i < kDescriptorArea; i += kLanes) store(values + i, scale * load(values + i));
}

// A stored patch around its point, as it would look one level up under `warp`.
void describe_patch(const std::uint8_t* stored, Point offset, const Warp& warp, float* out) {
  constexpr int kFine = 2 * kDescriptor;
  constexpr double kMiddle = (kStored - 1) / 2.0;
  float fine[kFine * kFine];
  sample({stored, kStored, kStored}, offset + Point{kMiddle, kMiddle}, inverted(warp), kFine, fine);
  for (int r = 0; r < kDescriptor; ++r)
    for (int c = 0; c < kDescriptor; ++c) {
      const float* at = fine + 2 * (r * kFine + c);
      out[r * kDescriptor + c] = (at[0] + at[1] + at[kFine] + at[kFine + 1]) / 4;
    }
  normalise_descriptor(out);
}

// The correlation of such a descriptor with the image around a point.
float compare_descriptor(const float* descriptor, const Image& image, Point at) {
  constexpr double kHalf = (kDescriptor - 1) / 2.0;
  alignas(32) float seen[kDescriptorArea];
  sample_shifted(image, at.x - kHalf, at.y - kHalf, kDescriptor, kDescriptor, seen);
  normalise_descriptor(seen);
  return dot(descriptor, seen, kDescriptorArea);
}
