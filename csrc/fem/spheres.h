// The same functions around many centres, on the Gauss points of an unrefined box. All of it is done on the host, once
// for each geometry.
#pragma once

#include <functional>

#include "core/workers.h"
#include "fem/sphere_functions.h"

namespace pafnuty {

// The cells of one axis that a sphere meets. Along a periodic axis their numbers go on beyond the box.
struct Span {
  int first = 0, cells = 0;
  // For each of their planes of points: the fraction from the centre, and the weight.
  std::vector<double> offsets, weights;
  // The fractions of the cells' borders from the centre.
  std::vector<double> borders;
};

using Sphere = std::array<Span, 3>;

// Some planes across the last axis, as they are counted in a Span.
struct Chord {
  std::size_t first = 0, end = 0;
};

struct Spheres : Object {
  std::shared_ptr<Device> device;
  std::array<Vector3, 3> edges;
  // The reach, in fractions of each axis.
  Vector3 reaches;
  std::array<int, 3> cells;
  // The points along a cell's edge, from 0 to 1.
  std::vector<double> rule;
  RadialTables tables;
  std::vector<Sphere> all;
  // The most planes that a sphere has along the last axis.
  std::size_t longest = 0;

  std::unique_ptr<SphereFunctions> Functions() const { return SphereFunctions::For(*device, tables, longest); }
  std::size_t Order() const { return rule.size(); }
  std::size_t Planes(int axis) const { return cells[axis] * Order(); }
  std::size_t Points() const { return Planes(0) * Planes(1) * Planes(2); }
  // The box's own number for a sphere's cell or plane.
  std::size_t CellOf(const Sphere& sphere, int axis, std::size_t cell) const;
  std::size_t PlaneOf(const Sphere& sphere, int axis, std::size_t plane) const;
  // The points within reach in planes i and j of the first two axes. The search starts from `chord`.
  Line LineOf(const Sphere& sphere, std::size_t i, std::size_t j, Chord& chord) const;

  // Calls visit(first, end, cell) for the part of a chord in each cell.
  template <class Visit>
  void ForCells(Chord chord, const Visit& visit) const {
    for (std::size_t first = chord.first, cell = first / Order(); first < chord.end; first = ++cell * Order()) {
      visit(first, std::min(chord.end, (cell + 1) * Order()), cell);
    }
  }
};

// The integrals of what SphereFunctions::Combine gives, with the trilinear shapes of the corners of one sphere's cells.
class SphereMoments {
 public:
  SphereMoments(const Spheres& spheres, const Sphere& sphere);

  // `factors` are as for Combine, and hold the weights of the quadrature.
  void Add(std::size_t i, std::size_t j, Chord chord, const Line& line, const double* factors, std::size_t stride);
  // See pf_spheres_pull.
  void AddTo(double* moments, double* sums) const;

 private:
  const Spheres& spheres_;
  const Sphere& sphere_;
  std::unique_ptr<SphereFunctions> functions_;
  // [cell][part][corner]
  std::vector<double> moments_;
};

// Lets `collect` fill the moments of each sphere from `first` on, and adds them up in their order.
void CollectMoments(const Spheres& spheres, std::size_t first, std::size_t count, double* moments, double* sums,
                    const std::function<void(std::size_t, SphereMoments&)>& collect);

}  // namespace pafnuty
