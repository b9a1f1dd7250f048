#include <optional>

#include "fem/spheres.h"
#include "linalg/blas.h"

namespace pafnuty {

SphereMoments::SphereMoments(const Spheres& spheres, const Sphere& sphere)
    : spheres_(spheres),
      sphere_(sphere),
      functions_(spheres.Functions()),
      moments_(std::size_t(32) * sphere[0].cells * sphere[1].cells * sphere[2].cells) {}

void SphereMoments::Add(std::size_t i, std::size_t j, Chord chord, const Line& line, const double* factors,
                        std::size_t stride) {
  const std::size_t order = spheres_.Order(), row = (i / order * sphere_[1].cells + j / order) * sphere_[2].cells;
  const double *rule = spheres_.rule.data(), x = rule[i % order], y = rule[j % order];
  functions_->Combine(line, factors, stride);
  spheres_.ForCells(chord, [&](std::size_t first, std::size_t end, std::size_t cell) {
    functions_->AddMoments(first - chord.first, end - first, x, y, rule + first - cell * order,
                           &moments_[32 * (row + cell)]);
  });
}

// The place is trilinear too, so the corners' moments give those with it.
void SphereMoments::AddTo(double* moments, double* sums) const {
  const auto [nx, ny, nz] = spheres_.cells;
  const double* own = moments_.data();
  for (int a = 0; a < sphere_[0].cells; ++a) {
    for (int b = 0; b < sphere_[1].cells; ++b) {
      const std::size_t row = (spheres_.CellOf(sphere_, 0, a) * ny + spheres_.CellOf(sphere_, 1, b)) * nz;
      for (int c = 0; c < sphere_[2].cells; ++c, own += 32) {
        const std::size_t cell = row + spheres_.CellOf(sphere_, 2, c);
        for (int corner = 0; corner < 8; ++corner) {
          const Vector3 fractions{sphere_[0].borders[a + corner / 4], sphere_[1].borders[b + corner / 2 % 2],
                                  sphere_[2].borders[c + corner % 2]};
          for (std::size_t part = 0; part < 4; ++part)
            moments[8 * (part * nx * ny * nz + cell) + corner] += own[8 * part + corner];
          for (int k = 0; k < 3; ++k) {
            double place = 0;
            for (int axis = 0; axis < 3; ++axis) place += fractions[axis] * spheres_.edges[axis][k];
            sums[k] += own[8 * (k + 1) + corner];
            for (int i = 0; i < 3; ++i) sums[3 + 3 * i + k] += own[8 * (i + 1) + corner] * place;
          }
        }
      }
    }
  }
}

void CollectMoments(const Spheres& spheres, std::size_t first, std::size_t count, double* moments, double* sums,
                    const std::function<void(std::size_t, SphereMoments&)>& collect) {
  Require(moments && sums, "there is no place for the moments");
  const std::size_t batch = 16 * spheres.device->threads;
  for (std::size_t start = 0; start < count; start += batch) {
    std::vector<std::optional<SphereMoments>> found(std::min(batch, count - start));
    ForWithBlas(*spheres.device, found.size(),
                [&](std::size_t k) { collect(start + k, found[k].emplace(spheres, spheres.all[first + start + k])); });
    for (std::size_t k = 0; k < found.size(); ++k) found[k]->AddTo(moments, sums + 12 * (start + k));
  }
}

}  // namespace pafnuty
