// The two sides of a pair interaction, as its loop reads them. Coordinates are relative to a centre nearby, so that
// single precision keeps its digits anywhere in space.
#pragma once

#include <span>

#include "summation/tree.h"

namespace pafnuty {

inline constexpr int kTileSize = 256;
// The most strengths of a source, or fields at a target, of all the vectors of one pass.
inline constexpr int kMaxChannels = 16;

// Some points and a value of each channel at each, padded to whole SIMD vectors with copies of the first point.
struct Batch {
  int count = 0;
  alignas(kAlignment) double position[3][kTileSize];
  alignas(kAlignment) double values[kMaxChannels][kTileSize];

  int PaddedCount() const { return Padded<float>(count); }
};

// Targets, whose `values` collect their fields.
template <class Real>
struct Tile : Batch {
  Point centre;
  // The size of the coordinates in `local`. It is negative for proxies, which no source comes close to.
  double radius;
  alignas(kAlignment) Real local[3][kTileSize];
  alignas(kAlignment) Real cores[kTileSize];
  int index[kTileSize];

  // Pads the points and clears the fields.
  void Finish(int channels) {
    for (int i = count; i < PaddedCount(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        position[axis][i] = position[axis][0];
        local[axis][i] = local[axis][0];
      }
      cores[i] = cores[0];
    }
    for (int c = 0; c < channels; ++c) std::fill_n(values[c], PaddedCount(), 0.0);
  }
};

// Calls visit(tile) for the points of a cluster, with coordinates relative to the centre of `frame`.
template <class Real, class Visit>
void ForEachTile(const Tree& tree, const Cluster& cluster, const Box& frame, int channels, Visit&& visit) {
  Tile<Real> tile;
  tile.centre = frame.centre;
  tile.radius = frame.Radius();
  int left = cluster.count;
  tree.ForEachMember(cluster, [&](const Tree::Member& member) {
    for (int axis = 0; axis < 3; ++axis) {
      tile.position[axis][tile.count] = member.position[axis];
      tile.local[axis][tile.count] = member.position[axis] - frame.centre[axis];
    }
    tile.cores[tile.count] = member.core;
    tile.index[tile.count++] = member.index;
    if (--left > 0 && tile.count < kTileSize) return;
    tile.Finish(channels);
    visit(tile);
    tile.count = 0;
  });
}

template <class Real>
struct SourcePoint {
  Real local[3];
  Real core;
};

// Calls visit(tile) for proxies around a centre. A tile's `index` is the place in `points`, and its `position` is
// unset.
template <class Real, class Visit>
void ForEachProxyTile(const Point& centre, std::span<const SourcePoint<Real>> points, int channels, Visit&& visit) {
  Tile<Real> tile;
  tile.centre = centre;
  tile.radius = -1;
  for (std::size_t first = 0; first < points.size(); first += kTileSize) {
    tile.count = std::min<std::size_t>(kTileSize, points.size() - first);
    for (int i = 0; i < tile.count; ++i) {
      for (int axis = 0; axis < 3; ++axis) tile.position[axis][i] = tile.local[axis][i] = points[first + i].local[axis];
      tile.cores[i] = 0;
      tile.index[i] = first + i;
    }
    tile.Finish(channels);
    visit(tile);
  }
}

// The particles or the proxies of one cluster.
template <class Real>
struct SourceGroup {
  Point centre{};
  // The size of the points' coordinates.
  double radius = 0;
  std::span<const SourcePoint<Real>> points;
  // All the strengths of each point in turn.
  Real* strengths = nullptr;
  // The exact positions of particles; null for proxies.
  const Tree::Member* members = nullptr;
};

}  // namespace pafnuty
