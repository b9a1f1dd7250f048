#include "solvation/boundary.h"

#include <numeric>
#include <optional>

namespace pafnuty {
namespace {

void MoveRows(const Routes& routes, std::size_t width, const double* from, double* to) {
  routes.Run<double>(
      1, [&](int row, int) { return std::span(from + row * width, width); },
      [&](int row, int) { return std::span(to + row * width, width); });
}

class HostBoundary : public Boundary {
 public:
  explicit HostBoundary(BoundaryParts parts)
      : Boundary(std::move(parts)), strengths_(4 * points * count), sums_(4 * points * count) {}

  void Apply(const double* x, double* y) override { points == 1 ? ApplyPoints<1>(x, y) : ApplyPoints<3>(x, y); }

  void Precondition(const double* x, double* y) override {
    if (!blocks_) blocks_.emplace(plan->device, tree, *kernel, nodes, close);
    blocks_->Apply(x, y);
  }

  void DivideByDiagonal(const double* x, double* y) const override {
#pragma omp parallel for num_threads(plan->device->threads)
    for (std::size_t k = 0; k < 2 * count; ++k) y[k] = x[k] / nodes[k / 2].diagonal[k % 2];
  }

 private:
  template <int kPoints>
  void ApplyPoints(const double* x, double* y) {
    const int threads = plan->device->threads;
#pragma omp parallel for num_threads(threads)
    for (std::size_t point = 0; point < kPoints * count; ++point) {
      const std::size_t i = point / kPoints;
      for (int c = 0; c < 4; ++c) strengths_[4 * point + c] = nodes[i].Strength(c, x + 2 * i, kPoints);
    }
    const double* sums = Sum(strengths_.data(), sums_.data());
    x = WithNeighbours(x);
#pragma omp parallel for num_threads(threads)
    for (std::size_t i = 0; i < count; ++i) {
      double* rows = y + 2 * i;
      for (int row = 0; row < 2; ++row)
        rows[row] = nodes[i].Equation(row, x[2 * i + row], sums + 4 * kPoints * i, kPoints);
      if (close.empty()) continue;
      for (const ClosePair& pair : close[i]) {
        for (int row = 0; row < 2; ++row) rows[row] -= pair.Lacking(row, x);
      }
    }
  }

  Scratch<double> strengths_, sums_;
  std::optional<LeafBlocks> blocks_;
};

BoundaryParts PartsOf(pf_handle plan, pf_handle kernel, pf_handle nodes, std::shared_ptr<const Tree> tree) {
  const auto sum = From<Plan>(plan);
  Require(sum->targets == sum->sources, "the plan's targets must be its sources");
  const std::size_t points = sum->targets->Total(), total = tree->Total(), count = tree->Size();
  Require(!tree->grid && (points == total || points == 3 * total), "a node must have one point or three");
  Require(tree->ranks->communicator == sum->targets->ranks->communicator, "the trees are split over different ranks");
  const double* rows = BlockOn(*sum->device, nodes).Doubles(count, sizeof(BoundaryNode) / sizeof(double));
  return {sum,   From<InterfaceKernel>(kernel), From<Block>(nodes), tree, reinterpret_cast<const BoundaryNode*>(rows),
          count, points == total ? 1 : 3};
}

Routes RoutesToPlan(const BoundaryParts& parts) {
  const Tree &nodes = *parts.tree, &points = *parts.plan->targets;
  const std::int64_t ranks = nodes.ranks->count;
  // Of each node: its row times the number of ranks, plus its rank.
  std::vector<double> homes(nodes.Total());
  for (int row = 0; row < nodes.Size(); ++row) homes[nodes.numbers[row]] = row * ranks + nodes.ranks->index;
  nodes.ranks->Reduce(homes);
  ListsByRank theirs(ranks), ours(ranks);
  for (int row = 0; row < points.Size(); ++row) {
    const std::int64_t number = points.numbers[row], home = homes[number / parts.points];
    theirs[home % ranks].push_back(home / ranks * parts.points + number % parts.points);
    ours[home % ranks].push_back(row);
  }
  return {nodes.ranks, std::move(theirs), std::move(ours)};
}

// Those of each node in turn.
std::vector<Point> PointsOf(const BoundaryParts& parts) {
  std::vector<Point> of_plan(parts.plan->targets->Size()), points(parts.count * parts.points);
  for (const Tree::Member& member : parts.plan->targets->members) of_plan[member.index] = member.position;
  if (!parts.from_plan) return of_plan;
  MoveRows(*parts.from_plan, 3, reinterpret_cast<double*>(of_plan.data()), reinterpret_cast<double*>(points.data()));
  return points;
}

// The host integrates them for either device.
ClosePairs IntegrateTriangles(BoundaryParts& parts, Block& corners, Block& rules, const int32_t sizes[4],
                              double closeness) {
  Require(sizes != nullptr && *std::min_element(sizes, sizes + 4) > 0, "a rule is missing");
  Require(closeness >= 1 && closeness <= 10, "the closeness must be from 1 to 10");
  corners.Doubles(parts.count, 9);
  rules.Doubles(std::accumulate(sizes, sizes + 4, std::size_t{0}), 5);
  Scratch<double> rooms[3];
  const auto* nodes = reinterpret_cast<const BoundaryNode*>(HostDoubles(*parts.node_block, rooms[0]));
  const auto* triangles = reinterpret_cast<const std::array<Point, 3>*>(HostDoubles(corners, rooms[1]));
  const auto* row = reinterpret_cast<const std::array<double, 5>*>(HostDoubles(rules, rooms[2]));
  const std::vector<Point> points = PointsOf(parts);
  GalerkinMesh mesh{parts.tree, nodes, triangles, points.data(), parts.points, {}, closeness};
  for (int shared = 0; shared < 4; row += sizes[shared++]) mesh.rules[shared] = {row, row + sizes[shared]};
  return IntegrateClosePairs(mesh, *parts.kernel, Workers(*parts.plan->device), parts.neighbours);
}

std::shared_ptr<Boundary> MakeBoundary(BoundaryParts parts) {
  if (!parts.plan->device->on_gpu) return std::make_shared<HostBoundary>(std::move(parts));
  Require(parts.kernel->twin.for_double != nullptr, "the kernel was not made for the GPU");
  return cuda::MakeBoundary(std::move(parts));
}

template <class Product>
pf_status Multiply(pf_handle boundary, Product product, pf_handle x, pf_handle y) {
  return Guarded([&] {
    Boundary& matrix = *From<Boundary>(boundary);
    const auto unknowns = [&](pf_handle block) {
      return BlockOn(*matrix.plan->device, block).Doubles(2 * matrix.count, 1);
    };
    (matrix.*product)(unknowns(x), unknowns(y));
  });
}

}  // namespace

const double* Boundary::Sum(const double* strengths, double* room) {
  const Workers workers(*plan->device);
  if (!to_plan) return plan->Apply(kernel, 1, strengths, room, workers), room;
  const bool on_gpu = plan->device->on_gpu;
  const std::size_t of_nodes = 4 * points * count, of_plan = std::size_t{4} * plan->targets->Size();
  strengths =
      plan_strengths_.Make(on_gpu, {strengths, of_nodes}, of_plan, std::bind_front(MoveRows, std::cref(*to_plan), 4));
  double* sums = plan_sums_.Make(on_gpu, {}, of_plan, [](const double*, double*) {});
  plan->Apply(kernel, 1, strengths, sums, workers);
  return node_sums_.Make(on_gpu, {sums, of_plan}, of_nodes, std::bind_front(MoveRows, std::cref(*from_plan), 4));
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_boundary_create(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle* boundary) {
  return Guarded([&] { Return(MakeBoundary(PartsOf(plan, kernel, nodes, From<Plan>(plan)->targets)), boundary); });
}

pf_status pf_boundary_create_galerkin(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle centroids,
                                      pf_handle corners, pf_handle rules, const int32_t sizes[4], double closeness,
                                      pf_handle* boundary) {
  return Guarded([&] {
    BoundaryParts parts = PartsOf(plan, kernel, nodes, From<Tree>(centroids));
    if (parts.tree->IsSplit()) parts.to_plan = RoutesToPlan(parts), parts.from_plan = parts.to_plan->Reversed();
    parts.close = IntegrateTriangles(parts, *From<Block>(corners), *From<Block>(rules), sizes, closeness);
    Return(MakeBoundary(std::move(parts)), boundary);
  });
}

pf_status pf_boundary_apply(pf_handle boundary, pf_handle x, pf_handle y) {
  return Multiply(boundary, &Boundary::Apply, x, y);
}

pf_status pf_boundary_precondition(pf_handle boundary, pf_handle x, pf_handle y) {
  return Multiply(boundary, &Boundary::Precondition, x, y);
}

pf_status pf_boundary_jacobi(pf_handle boundary, pf_handle x, pf_handle y) {
  return Multiply(boundary, &Boundary::DivideByDiagonal, x, y);
}
