// Gauss-Newton registration of a scaled prismatic model's link templates to an image.

class FigureFitter {
 public:
  FigureFitter(const FigureProblem& problem, const double* reference)
      : p_(problem), n_(problem.dofs), normal_(n_ * n_), gradient_(n_) {
    if (reference) pose_links(reference, others_);
    uses_reference_ = reference != nullptr;
  }

  void run(const FigureFit& fit) {
    for (int iteration = 0;; ++iteration) {
      evaluate(fit);
      if (iteration == p_.iterations) break;
      add_priors(fit);
      if (!solve()) continue;
      step(fit.state);
    }
    for (int i = 0; i < n_; ++i)
      for (int j = 0; j <= i; ++j)
        fit.information[i * n_ + j] = fit.information[j * n_ + i] = at(i, j);
  }

 private:
  struct Placed {
    Point start, along;
    double length;
  };
  // How one degree of freedom moves a link: along it, across it, its angle, its length.
  struct Column {
    int dof;
    double by[4];
  };

  double& at(int row, int column) { return normal_[row * n_ + column]; }

  static Point end_of(const Placed& link) {
    return {link.start.x + link.length * link.along.x, link.start.y + link.length * link.along.y};
  }

  void pose_links(const double* state, Placed* placed) const {
    for (int k = 0; k < p_.link_count; ++k) {
      const Link& link = p_.links[k];
      const double angle = state[link.angle_dof] + link.angle_offset;
      placed[k] = {link.parent < 0 ? Point{state[0], state[1]} : end_of(placed[link.parent]),
                   {std::cos(angle), std::sin(angle)},
                   link.length_dof < 0 ? link.length : state[link.length_dof]};
    }
  }

  // The columns that move the end of link `last` (-1: the root), in the frame of `axis`.
  int chain_columns(int last, Point axis, Column* columns) const {
    const auto turned = [axis](int dof, double x, double y) {
      return Column{dof, {x * axis.x + y * axis.y, y * axis.x - x * axis.y, 0, 0}};
    };
    int count = 0;
    columns[count++] = turned(0, 1, 0);
    columns[count++] = turned(1, 0, 1);
    for (int k = last; k >= 0; k = p_.links[k].parent) {
      const Placed& link = placed_[k];
      columns[count++] =
          turned(p_.links[k].angle_dof, -link.length * link.along.y, link.length * link.along.x);
      if (p_.links[k].length_dof >= 0)
        columns[count++] = turned(p_.links[k].length_dof, link.along.x, link.along.y);
    }
    return count;
  }

  // Adds J' N J and J' g. Rigid links share an angle, so one degree may have several columns.
  void scatter(const Column* columns, int count, const double (&local)[4][4],
               const double (&pull)[4]) {
    for (int a = 0; a < count; ++a) {
      double mapped[4] = {};
      for (int i = 0; i < 4; ++i) {
        gradient_[columns[a].dof] += columns[a].by[i] * pull[i];
        for (int j = 0; j < 4; ++j) mapped[j] += columns[a].by[i] * local[i][j];
      }
      for (int b = 0; b < count; ++b) {
        if (columns[b].dof > columns[a].dof) continue;
        const double* by = columns[b].by;
        at(columns[a].dof, columns[b].dof) +=
            mapped[0] * by[0] + mapped[1] * by[1] + mapped[2] * by[2] + mapped[3] * by[3];
      }
    }
  }

  void evaluate(const FigureFit& fit) {
    std::fill(normal_.begin(), normal_.end(), 0.0);
    std::fill(gradient_.begin(), gradient_.end(), 0.0);
    pose_links(fit.state, placed_);
    for (int k = 0; k < p_.link_count; ++k) {
      float* visible = fit.visibility + k * p_.samples;
      place_samples(k, visible);
      std::copy_n(visible, p_.samples, alone_);
      if (p_.occluded_cost >= 0) mask_occluded(k, visible);
      fit.costs[k] = compare(k, visible);
    }
  }

  const float* plane(int link, int index) const {
    return p_.templates + (std::ptrdiff_t(link) * kTemplatePlanes + index) * p_.samples;
  }

  void place_samples(int k, float* visible) {
    const Placed& link = placed_[k];
    const float dx = narrowed(link.along.x), dy = narrowed(link.along.y);
    const float per_pixel = narrowed(1 / p_.pixel_size), left = narrowed(p_.origin.x),
                top = narrowed(p_.origin.y);
    for (int i = 0; i < p_.samples; i += kLanes) {
      const Floats along =
          load(plane(k, kShare) + i) * narrowed(link.length) + load(plane(k, kAlong) + i);
      const Floats across = load(plane(k, kAcross) + i);
      const Floats x = narrowed(link.start.x) + along * dx - across * dy;
      const Floats y = narrowed(link.start.y) + along * dy + across * dx;
      store(xs_ + i, x);
      store(ys_ + i, y);
      store(visible + i, within((x - left) * per_pixel, 0, p_.image.width - 1) *
                             within((y - top) * per_pixel, 0, p_.image.height - 1));
    }
  }

  void mask_occluded(int k, float* visible) {
    for (int other = 0; other < p_.link_count; ++other) {
      const Link& front = p_.links[other];
      const bool foreign = front.branch != p_.links[k].branch;
      const float hides = front.depth < p_.links[k].depth, shares = foreign && p_.links[k].branch;
      if (!hides && !shares) continue;
      const Placed& cover = foreign && uses_reference_ ? others_[other] : placed_[other];
      const float dx = narrowed(cover.along.x), dy = narrowed(cover.along.y),
                  half = narrowed(front.cover);
      for (int i = 0; i < p_.samples; i += kLanes) {
        const Floats x = load(xs_ + i) - narrowed(cover.start.x),
                     y = load(ys_ + i) - narrowed(cover.start.y);
        const Floats covered = within(x * dx + y * dy, 0, narrowed(cover.length)) *
                               within(y * dx - x * dy, -half, half);
        store(visible + i, load(visible + i) * (1 - hides * covered));
        store(alone_ + i, load(alone_ + i) * (1 - shares * covered));
      }
    }
  }

  // Adds one link's normal equations, and returns its cost.
  double compare(int k, const float* visible) {
    const Placed& link = placed_[k];
    const Image& image = p_.image;
    const float per_pixel = narrowed(1 / p_.pixel_size), left = narrowed(p_.origin.x),
                top = narrowed(p_.origin.y);
    const float dx = narrowed(link.along.x) * per_pixel, dy = narrowed(link.along.y) * per_pixel;
    const float scale2 = narrowed(p_.sigma * p_.sigma),
                hidden_cost = narrowed(std::abs(p_.occluded_cost));
    Floats cost{}, sums[10] = {}, pulls[4] = {};
    for (int i = 0; i < p_.samples; i += kLanes) {
      const Floats x = bounded((load(xs_ + i) - left) * per_pixel, 0, image.width - 1);
      const Floats y = bounded((load(ys_ + i) - top) * per_pixel, 0, image.height - 1);
      const Ints column = __builtin_convertvector(bounded(x, 0, image.width - 2), Ints);
      const Ints row = __builtin_convertvector(bounded(y, 0, image.height - 2), Ints);
      const Floats fx = x - to_floats(column), fy = y - to_floats(row);
      std::int32_t words[4][kLanes];
      for (int lane = 0; lane < kLanes; ++lane) {
        const std::uint8_t* first =
            image.data + 4 * (std::ptrdiff_t(row[lane]) * image.width + column[lane]);
        for (int c = 0; c < 4; ++c)
          std::memcpy(&words[c][lane], first + 4 * (c % 2 + c / 2 * image.width), 4);
      }
      Ints corners[4];
      std::memcpy(corners, words, sizeof corners);
      // Per group, colour and silhouette: squared residual, and the gradient's moments.
      Floats squares[2] = {}, moments[2][5] = {};
#pragma GCC unroll 4
      for (int channel = 0; channel < 4; ++channel) {
        const int shift = 8 * channel, group = channel == 3;
        const Floats a = to_floats(corners[0] >> shift & 255),
                     b = to_floats(corners[1] >> shift & 255);
        const Floats c = to_floats(corners[2] >> shift & 255),
                     d = to_floats(corners[3] >> shift & 255);
        const Floats above = a + fx * (b - a), gy = c + fx * (d - c) - above,
                     gx = b - a + fy * (d - c - b + a);
        const Floats residual = above + fy * gy - load(plane(k, kValues + channel) + i);
        const Floats along = gx * dx + gy * dy, across = gy * dx - gx * dy;
        squares[group] += residual * residual;
        const Floats products[5] = {along * along, along * across, across * across,
                                    along * residual, across * residual};
        for (int m = 0; m < 5; ++m) moments[group][m] += products[m];
      }
      const Floats seen = load(visible + i), colour = load(plane(k, kColourWeight) + i);
      // Silhouette that another part already explains is no evidence for a limb.
      const Floats outline = load(plane(k, kOutlineWeight) + i), alone = load(alone_ + i);
      // The Geman-McClure loss e / (e + s^2), or the plain e / s^2.
      const Floats softness = 1 / (p_.robust ? squares[0] + scale2 : splat(scale2));
      const Floats weights[2] = {2 * seen * colour * scale2 * softness * softness,
                                 2 * alone * outline / (255.f * 255)};
      cost +=
          colour * (seen * squares[0] * softness + (1 - seen) * hidden_cost) +
          outline * (alone * squares[1] / (255.f * 255) + (1 - alone) * narrowed(p_.shared_cost));
      Floats m[5];
      for (int j = 0; j < 5; ++j) m[j] = weights[0] * moments[0][j] + weights[1] * moments[1][j];

      // A sample moves by (1, 0), (0, 1), (-v, t) and (u, 0) for the link's four own parameters.
      const Floats u = load(plane(k, kShare) + i), v = load(plane(k, kAcross) + i);
      const Floats t = u * narrowed(link.length) + load(plane(k, kAlong) + i);
      const Floats turn_along = t * m[1] - v * m[0], turn_across = t * m[2] - v * m[1];
      const Floats entries[10] = {m[0],        m[1],        m[2],
                                  turn_along,  turn_across, t * turn_across - v * turn_along,
                                  u * m[0],    u * m[1],    u * turn_along,
                                  u * u * m[0]};
      const Floats forces[4] = {m[3], m[4], t * m[4] - v * m[3], u * m[3]};
      for (int j = 0; j < 10; ++j) sums[j] += entries[j];
      for (int j = 0; j < 4; ++j) pulls[j] += forces[j];
    }

    double local[4][4], pull[4];
    for (int i = 0, entry = 0; i < 4; ++i) {
      pull[i] = sum(pulls[i]);
      for (int j = 0; j <= i; ++j) local[i][j] = local[j][i] = sum(sums[entry++]);
    }
    Column columns[2 * kMaxLinks + 4];
    int count = chain_columns(p_.links[k].parent, link.along, columns);
    columns[count++] = {p_.links[k].angle_dof, {0, 0, 1, 0}};
    if (p_.links[k].length_dof >= 0) columns[count++] = {p_.links[k].length_dof, {0, 0, 0, 1}};
    scatter(columns, count, local, pull);
    return sum(cost);
  }

  // Springs from each joint to its anchor, and from each degree of freedom to its rest value.
  void add_priors(const FigureFit& fit) {
    for (int joint = 0; joint <= p_.link_count; ++joint) {
      const double* anchor = fit.anchors + 3 * joint;
      if (!(anchor[2] > 0)) continue;
      const Point place = joint ? end_of(placed_[joint - 1]) : Point{fit.state[0], fit.state[1]};
      Column columns[2 * kMaxLinks + 4];
      scatter(columns, chain_columns(joint - 1, {1, 0}, columns), {{anchor[2]}, {0, anchor[2]}},
              {anchor[2] * (place.x - anchor[0]), anchor[2] * (place.y - anchor[1])});
    }
    for (int i = 0; i < n_; ++i) {
      const Freedom& freedom = p_.freedoms[i];
      gradient_[i] += freedom.stiffness * (fit.state[i] - freedom.rest);
      at(i, i) = 1.01 * at(i, i) + freedom.stiffness + freedom.damping;
    }
  }

  // Cholesky, in place; the step replaces the gradient.
  bool solve() {
    for (int i = 0; i < n_; ++i)
      for (int j = 0; j <= i; ++j) {
        double value = at(i, j);
        for (int k = 0; k < j; ++k) value -= at(i, k) * at(j, k);
        if (j == i && !(value > 1e-15)) return false;
        at(i, j) = j < i ? value * at(j, j) : 1 / std::sqrt(value);
      }
    for (int i = 0; i < n_; ++i) {
      for (int k = 0; k < i; ++k) gradient_[i] -= at(i, k) * gradient_[k];
      gradient_[i] *= at(i, i);
    }
    for (int i = n_ - 1; i >= 0; --i) {
      for (int k = i + 1; k < n_; ++k) gradient_[i] -= at(k, i) * gradient_[k];
      gradient_[i] *= at(i, i);
    }
    return true;
  }

  void step(double* state) const {
    for (int i = 0; i < n_; ++i) {
      const Freedom& freedom = p_.freedoms[i];
      const double change = bounded(-gradient_[i], -freedom.longest_step, freedom.longest_step);
      state[i] = bounded(state[i] + change, freedom.least, freedom.most);
    }
  }

  const FigureProblem& p_;
  const int n_;
  std::vector<double> normal_, gradient_;
  Placed placed_[kMaxLinks], others_[kMaxLinks];
  bool uses_reference_;
  alignas(32) float xs_[kBatch], ys_[kBatch], alone_[kBatch];
};

void register_figure(const FigureProblem& problem, const double* reference, const FigureFit& fit) {
  FigureFitter(problem, reference).run(fit);
}
