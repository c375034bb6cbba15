// The product that trains a correlation filter, in the Fourier domain.

// For one frequency, with X the `count` x `channels` matrix of samples, W their weights and h the
// filter: out = X^H W (X h - label). Complex values are pairs of floats, and `channels` is a
// multiple of kChannelBlock.
void filter_gradient(const float* samples, const float* weights, int count, int channels,
                     const float* filter, float label, float* out) {
  const int size = 2 * channels;
  float conjugate[2 * kMaxChannels], swapped[2 * kMaxChannels];
  float by_real[2 * kMaxChannels], by_imaginary[2 * kMaxChannels];
  for (int i = 0; i < size; i += 2) {
    conjugate[i] = swapped[i + 1] = filter[i];
    conjugate[i + 1] = -(swapped[i] = filter[i + 1]);
  }
  float errors[2 * kMaxSamples];
  for (int k = 0; k < count; ++k) {
    Floats real{}, imaginary{};
    for (int i = 0; i < size; i += kLanes) {
      const Floats sample = load(samples + k * size + i);
      real += sample * load(conjugate + i);
      imaginary += sample * load(swapped + i);
    }
    errors[2 * k] = weights[k] * (sum(real) - label);
    errors[2 * k + 1] = weights[k] * sum(imaginary);
  }
  for (int i = 0; i < size; i += kLanes) {
    Floats real{}, imaginary{};
    for (int k = 0; k < count; ++k) {
      const Floats sample = load(samples + k * size + i);
      real += sample * errors[2 * k];
      imaginary += sample * errors[2 * k + 1];
    }
    store(by_real + i, real);
    store(by_imaginary + i, imaginary);
  }
  for (int i = 0; i < size; i += 2) {
    out[i] = by_real[i] + by_imaginary[i + 1];
    out[i + 1] = by_imaginary[i] - by_real[i + 1];
  }
}
