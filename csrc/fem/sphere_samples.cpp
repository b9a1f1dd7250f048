// The spheres' functions as fields at the box's own points.

#include <cmath>

#include "fem/spheres.h"

namespace pafnuty {
namespace {

// Calls visit(j, chord, line, the place in a field of the line's start) for each line of a sphere in its plane i.
template <class Visit>
void ForLines(const Spheres& spheres, const Sphere& sphere, std::size_t i, const Visit& visit) {
  if (std::abs(sphere[0].offsets[i]) >= spheres.reaches[0]) return;
  const std::size_t plane = spheres.PlaneOf(sphere, 0, i) * spheres.Planes(1);
  Chord chord;
  for (std::size_t j = 0; j < sphere[1].offsets.size(); ++j) {
    const Line line = spheres.LineOf(sphere, i, j, chord);
    if (line.count > 0) visit(j, chord, line, (plane + spheres.PlaneOf(sphere, 1, j)) * spheres.Planes(2));
  }
}

// Calls visit(place in the chord, place in the box's line, count) for each period that a chord meets.
template <class Visit>
void ForPeriods(const Spheres& spheres, const Sphere& sphere, Chord chord, const Visit& visit) {
  const std::size_t length = chord.end - chord.first;
  for (std::size_t done = 0, at = spheres.PlaneOf(sphere, 2, chord.first), count; done < length;
       done += count, at = 0) {
    visit(done, at, count = std::min(length - done, spheres.Planes(2) - at));
  }
}

// A task is one plane of the box, so no two write to the same point.
void AddToPlane(const Spheres& spheres, std::size_t plane, const double* weights, double* fields) {
  const std::size_t stride = spheres.longest, planes = spheres.Planes(0);
  const auto functions = spheres.Functions();
  std::vector<double> values(spheres.tables.count * stride);
  for (const Sphere& sphere : spheres.all) {
    const double weight = *weights++;
    if (weight == 0) continue;
    for (std::size_t i = (plane + planes - spheres.PlaneOf(sphere, 0, 0)) % planes; i < sphere[0].offsets.size();
         i += planes) {
      ForLines(spheres, sphere, i, [&](std::size_t, Chord chord, const Line& line, std::size_t row) {
        functions->Evaluate(line, values.data(), stride);
        ForPeriods(spheres, sphere, chord, [&](std::size_t from, std::size_t to, std::size_t count) {
          for (std::size_t function = 0; function < spheres.tables.count; ++function) {
            double* field = fields + function * spheres.Points() + row + to;
            for (std::size_t k = 0; k < count; ++k) field[k] += weight * values[function * stride + from + k];
          }
        });
      });
    }
  }
}

void Pull(const Spheres& spheres, const Sphere& sphere, const double* fields, SphereMoments& moments) {
  const std::size_t stride = spheres.longest;
  std::vector<double> factors(spheres.tables.count * stride);
  for (std::size_t i = 0; i < sphere[0].offsets.size(); ++i) {
    ForLines(spheres, sphere, i, [&](std::size_t j, Chord chord, const Line& line, std::size_t row) {
      const double across = sphere[0].weights[i] * sphere[1].weights[j], *along = &sphere[2].weights[chord.first];
      ForPeriods(spheres, sphere, chord, [&](std::size_t to, std::size_t from, std::size_t count) {
        for (std::size_t function = 0; function < spheres.tables.count; ++function) {
          const double* field = fields + function * spheres.Points() + row + from;
          for (std::size_t k = 0; k < count; ++k)
            factors[function * stride + to + k] = across * along[to + k] * field[k];
        }
      });
      moments.Add(i, j, chord, line, factors.data(), stride);
    });
  }
}

void RequireFields(const Spheres& spheres, const double* fields, double length) {
  Require(fields && length == double(spheres.tables.count * spheres.Points()),
          "there must be a field for each function");
}

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_spheres_add(pf_handle handle, const double* weights, double* fields, double length) {
  return Guarded([&] {
    const Spheres& spheres = *From<Spheres>(handle);
    RequireFields(spheres, fields, length);
    Require(weights, "the weights are missing");
    Workers(*spheres.device).For(spheres.Planes(0), [&](std::size_t plane) {
      AddToPlane(spheres, plane, weights, fields);
    });
  });
}

pf_status pf_spheres_pull(pf_handle handle, const double* fields, double length, double* moments, double* sums) {
  return Guarded([&] {
    const Spheres& spheres = *From<Spheres>(handle);
    RequireFields(spheres, fields, length);
    CollectMoments(spheres, 0, spheres.all.size(), moments, sums,
                   [&](std::size_t k, SphereMoments& own) { Pull(spheres, spheres.all[k], fields, own); });
  });
}
