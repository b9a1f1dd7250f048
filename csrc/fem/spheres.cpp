#include "fem/spheres.h"

#include <cmath>

namespace pafnuty {
namespace {

// In periods: how far a sphere may lie from the box, and reach.
constexpr double kFurthest = 1e4, kLongestReach = 200;
constexpr int kMostCells = 10000, kMostPoints = 128;

double Dot(const Vector3& a, const Vector3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Vector3 Cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// `scale` multiplies the weights.
Span SpanOf(const Spheres& spheres, int axis, bool periodic, const double* breaks, const double* weights, double scale,
            double centre) {
  const double reach = spheres.reaches[axis];
  Require(periodic ? std::abs(centre) < kFurthest && reach < kLongestReach : std::isfinite(centre),
          "a sphere is too far off or too wide");
  const int cells = spheres.cells[axis], last = periodic ? int(std::floor(centre + reach)) : 0;
  Span span;
  for (int period = periodic ? int(std::floor(centre - reach)) : 0; period <= last; ++period) {
    for (int cell = 0; cell < cells; ++cell) {
      const double start = breaks[cell] + period - centre, width = breaks[cell + 1] - breaks[cell];
      if (start + width * spheres.rule.back() <= -reach || start + width * spheres.rule.front() >= reach) continue;
      if (span.cells++ == 0) span.first = period * cells + cell, span.borders.push_back(start);
      span.borders.push_back(start + width);
      for (std::size_t k = 0; k < spheres.Order(); ++k) {
        span.offsets.push_back(start + width * spheres.rule[k]);
        span.weights.push_back(scale * width * weights[k]);
      }
    }
  }
  return span;
}

RadialTables TablesOf(const int32_t sizes[3], const int32_t* ls, double reach, const double* cubics) {
  Require(sizes && ls && cubics && sizes[0] > 0 && sizes[1] > 0 && reach > 0, "the radial tables are missing");
  RadialTables tables{.ls = {ls, ls + sizes[0]},
                      .pieces = sizes[1],
                      .reach = reach,
                      .times_radius = sizes[2] != 0,
                      .cubics = {cubics, cubics + 4 * std::size_t(sizes[0]) * (sizes[1] + std::size_t(1))}};
  for (const int l : tables.ls) {
    Require(l >= 0 && l <= RadialTables::kHighest, "an angular momentum is out of range");
    tables.highest = std::max(tables.highest, l), tables.count += 2 * l + 1;
  }
  return tables;
}

}  // namespace

std::size_t Spheres::CellOf(const Sphere& sphere, int axis, std::size_t cell) const {
  const int number = (sphere[axis].first + int(cell)) % cells[axis];
  return number < 0 ? number + cells[axis] : number;
}

std::size_t Spheres::PlaneOf(const Sphere& sphere, int axis, std::size_t plane) const {
  return CellOf(sphere, axis, plane / Order()) * Order() + plane % Order();
}

Line Spheres::LineOf(const Sphere& sphere, std::size_t i, std::size_t j, Chord& chord) const {
  const std::vector<double>& offsets = sphere[2].offsets;
  Line line{{}, edges[2], nullptr, 0};
  for (int c = 0; c < 3; ++c) line.start[c] = sphere[0].offsets[i] * edges[0][c] + sphere[1].offsets[j] * edges[1][c];
  const double inverse = 1 / Dot(line.along, line.along), middle = -Dot(line.start, line.along) * inverse;
  const double square = middle * middle + (tables.reach * tables.reach - Dot(line.start, line.start)) * inverse;
  const auto seek = [&](std::size_t& at, double offset) {
    while (at > 0 && offsets[at - 1] >= offset) --at;
    while (at < offsets.size() && offsets[at] < offset) ++at;
  };
  if (square > 0)
    seek(chord.first, middle - std::sqrt(square)), seek(chord.end, middle + std::sqrt(square));
  else
    chord.end = chord.first;
  line.offsets = offsets.data() + chord.first, line.count = chord.end - chord.first;
  return line;
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_spheres_create(pf_handle device, const double edges[9], const int32_t grid[7], const double* breaks,
                            const double* rule, const int32_t table_sizes[3], const int32_t* ls, double reach,
                            const double* cubics, int32_t count, const double* centres, int32_t* spans,
                            pf_handle* result) {
  return Guarded([&] {
    Require(edges && grid && breaks && rule && count > 0 && centres && spans, "an array is missing");
    Require(grid[6] > 0 && grid[6] <= kMostPoints, "the rule has too few or too many points");
    const auto spheres = std::make_shared<Spheres>();
    spheres->device = From<Device>(device);
    spheres->rule.assign(rule, rule + grid[6]);
    spheres->tables = TablesOf(table_sizes, ls, reach, cubics);
    spheres->all.resize(count);
    auto& vectors = spheres->edges;
    for (int k = 0; k < 9; ++k) vectors[k / 3][k % 3] = edges[k];
    const double volume = std::abs(Dot(vectors[0], Cross(vectors[1], vectors[2])));
    Require(volume > 0 && std::isfinite(volume), "the box has no volume");
    for (int axis = 0; axis < 3; breaks += grid[axis++] + 1) {
      Require(grid[axis] > 0 && grid[axis] <= kMostCells, "an axis has too few or too many cells");
      const Vector3 normal = Cross(vectors[(axis + 1) % 3], vectors[(axis + 2) % 3]);
      spheres->cells[axis] = grid[axis];
      spheres->reaches[axis] = reach * std::sqrt(Dot(normal, normal)) / volume;
      for (std::size_t k = 0; k < spheres->all.size(); ++k) {
        const Span& span = spheres->all[k][axis] =
            SpanOf(*spheres, axis, grid[3 + axis], breaks, rule + grid[6], axis ? 1 : volume, centres[3 * k + axis]);
        spans[6 * k + 2 * axis] = span.first, spans[6 * k + 2 * axis + 1] = span.cells;
        if (axis == 2) spheres->longest = std::max(spheres->longest, span.offsets.size());
      }
    }
    Return(spheres, result);
  });
}
