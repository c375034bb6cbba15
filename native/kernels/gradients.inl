// Histograms of gradient direction over cells, normalised by the contrast around each cell.

// Adds one pixel row's votes to the two rows of cells that it lies between.
inline void vote_row(const float* padded, int stride, int columns, float upper_share, float* upper,
                     float* lower) {
  // A gradient votes for the directions within one step of its own.
  constexpr float kCos = 0.8660254f;
  constexpr float kAxes[kDirections / 2][2] = {{1, 0}, {kCos, 0.5f},  {0.5f, kCos},
                                               {0, 1}, {-0.5f, kCos}, {-kCos, 0.5f}};
  for (int c = 0; c < columns; c += kLanes) {
    const float* at = padded + c;
    const Floats gx = load(at + 1) - load(at - 1), gy = load(at + stride) - load(at - stride);
    const Floats threshold = kCos * square_root(gx * gx + gy * gy);
    for (int k = 0; k < kDirections; ++k) {
      const float* axis = kAxes[k % (kDirections / 2)];
      const Floats along = axis[0] * gx + axis[1] * gy;
      const Floats excess = (k < kDirections / 2 ? along : -along) - threshold;
      const Floats vote = excess > 0 ? excess : Floats{};
      const int i = k * stride + c;
      store(upper + i, load(upper + i) + upper_share * vote);
      store(lower + i, load(lower + i) + (1 - upper_share) * vote);
    }
  }
}

// Pools a finished row of votes across, and clears it. Returns each cell's energy in `energies`.
inline void pool_row(float* votes, int stride, int size, float* out, float* energies) {
  constexpr float kTent[2 * kCell] = {0.125f, 0.375f, 0.625f, 0.875f,
                                      0.875f, 0.625f, 0.375f, 0.125f};
  for (int k = 0; k < kDirections; ++k) std::fill_n(votes + k * stride + size, kCell, 0.f);
  for (int cell = 0; cell < size / kCell; ++cell, out += kDirections) {
    for (int k = 0; k < kDirections; ++k) {
      const float* first = votes + k * stride + cell * kCell - kCell / 2;
      Floats total{};
      for (int i = 0; i < 2 * kCell; i += kLanes) total += load(first + i) * load(kTent + i);
      out[k] = sum(total);
    }
    energies[cell] = 0;
    for (int k = 0; k < kDirections / 2; ++k) {
      const float either_way = out[k] + out[k + kDirections / 2];
      energies[cell] += either_way * either_way;
    }
  }
  std::fill_n(votes, kDirections * stride, 0.f);
}

// `size` is a multiple of kCell; `out` holds (size / kCell)^2 x kDirections values.
void gradient_cells(const float* window, int size, float* out) {
  // The energy of faint noise, which must not be normalised up to look like structure.
  constexpr float kQuiet = 40, kClip = 0.6f;
  const int cells = size / kCell, columns = whole_vectors(size), stride = columns + 2 * kLanes;
  thread_local std::vector<float> scratch;
  scratch.assign(std::size_t(size + 3 + 2 * kDirections + 1) * stride + cells * cells, 0.f);
  float* padded = scratch.data() + stride + kLanes;
  float* upper = padded + (size + 1) * stride;
  float* lower = upper + kDirections * stride;
  float* energies = lower + (kDirections + 1) * stride - kLanes;
  for (int r = -1; r <= size; ++r) {
    const float* row = window + std::clamp(r, 0, size - 1) * size;
    std::copy_n(row, size, padded + r * stride);
    padded[r * stride - 1] = row[0];
    padded[r * stride + size] = row[size - 1];
  }
  for (int cell = -1; cell < cells; ++cell) {
    for (int k = 0; k < kCell; ++k)
      if (const int r = cell * kCell + kCell / 2 + k; r >= 0 && r < size)
        vote_row(padded + r * stride, stride, columns, 1 - (k + 0.5f) / kCell, upper, lower);
    if (cell >= 0)
      pool_row(upper, stride, size, out + cell * cells * kDirections, energies + cell * cells);
    else
      std::fill_n(upper, kDirections * stride, 0.f);
    std::swap(upper, lower);
  }
  for (int y = 0; y < cells; ++y) {
    const float* rows[3] = {energies + std::max(y - 1, 0) * cells, energies + y * cells,
                            energies + std::min(y + 1, cells - 1) * cells};
    for (int x = 0; x < cells; ++x, out += kDirections) {
      float around[3];
      for (int j = 0; j < 3; ++j)
        around[j] =
            rows[j][std::max(x - 1, 0)] + 2 * rows[j][x] + rows[j][std::min(x + 1, cells - 1)];
      const float norm = 1 / std::sqrt((around[0] + 2 * around[1] + around[2]) / 16 + kQuiet);
      for (int k = 0; k < kDirections; ++k) out[k] = std::min(out[k] * norm, kClip);
    }
  }
}
