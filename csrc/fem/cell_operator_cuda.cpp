#include "cuda/workspace.h"
#include "fem/cell_kernels.h"
#include "fem/cell_operator.h"
#include "linalg/coefficients_cuda.h"
#include "linalg/step_kernels.h"
#include "ranks/row_copy.h"

namespace pafnuty::cuda {
namespace {

struct DeviceSums {
  explicit DeviceSums(const Constraints& sums)
      : count(sums.starts.size() - 1), terms(sums.rows.size()), starts(sums.starts), indices(sums.rows) {}

  template <class Real>
  RowSums<Real> With(const Real* weights, bool complex) const {
    return {count, terms, starts.data(), starts.data() + 1, indices.data(), weights, complex};
  }

  std::size_t count, terms;
  Array<int32_t> starts, indices;
};

struct DeviceSpace : Object {
  explicit DeviceSpace(const Space& space)
      : fixed_starts(space.fixed_starts),
        receivers(space.receivers),
        expansion(space.expansion),
        condensation(space.condensation) {
    std::vector<uint8_t> places(space.nodes);
    for (const uint32_t marked : space.cell_nodes) places[marked / 2] += places[marked / 2] < 2;
    const auto is_left = [&](std::size_t node) { return node < space.left.size() && space.left[node]; };
    Scratch<uint32_t> nodes = space.cell_nodes;
    for (uint32_t& marked : nodes)
      marked = marked / 2 * 2 + (marked / 2 < space.unknowns && places[marked / 2] == 1 && !is_left(marked / 2));
    cell_nodes.Assign(nodes);
    std::vector<int32_t> rows;
    for (std::size_t node = 0; node < space.unknowns; ++node) {
      if (places[node] != 1 && !is_left(node)) rows.push_back(node);
    }
    shared_rows.Assign(rows);
    shared_count = rows.size();
  }

  Array<uint32_t> cell_nodes;
  Array<int32_t> shared_rows, fixed_starts, receivers;
  std::size_t shared_count;
  DeviceSums expansion, condensation;
};

class CellOperator : public OperatorOf<CellOperator> {
 public:
  explicit CellOperator(const CellForm& form)
      : space_(form.space),
        axes_(std::get<0>(form.references), std::get<1>(form.references)),
        cell_weights_({std::get<1>(form.references).cell_weights, kMaxPoints * kMaxPoints * kMaxPoints}),
        metrics_(form.metrics),
        at_points_(form.at_points),
        at_nodes_(form.at_nodes),
        scales_(form.scales),
        field_(form.field),
        expansion_(form.expansion),
        condensation_(form.condensation),
        gauss_(form.gauss),
        skewed_(form.skewed) {}

  template <class Real>
  void Run(const Step<Real>& step) {
    const auto& space = static_cast<const DeviceSpace&>(*space_->twin);
    Workspace workspace;
    const std::size_t numbers = space.expansion.count * step.width;
    Real *ghost_x = workspace.Take<Real>(numbers), *ghost_y = workspace.Take<Real>(numbers);
    const CellTask<Real> task{std::get<ReferenceAxis<Real>>(axes_),
                              step,
                              space.cell_nodes.data(),
                              cell_weights_.As<Real>(),
                              metrics_.As<Real>(),
                              at_points_.As<Real>(),
                              at_nodes_.As<Real>(),
                              scales_.As<Real>(),
                              field_.As<Real>(),
                              ghost_x,
                              ghost_y,
                              space_->cells,
                              rows,
                              gauss_,
                              skewed_};
    const auto plain_sum = [&](Real* y, Real gamma) {
      return Step<Real>{nullptr, y, nullptr, nullptr, 1, 0, gamma, step.width, 0};
    };

    RowSums<Real> expansion = space.expansion.With(expansion_.As<Real>(), is_complex);
    if (step.x_rows == rows) expansion.ends = space.fixed_starts.data();
    StepBySums(expansion, step.x, plain_sum(ghost_x, 0));
    const std::size_t halo = space_->HaloNumbers<Real>(step.width);
    const auto copy_halo = [&](const Real* from, Real* to) {
      const pafnuty::Run all{0, 0, 1, 0};
      CopyRows(RowCopy<Real>{&all, 1, 1, halo, from, halo, to, halo, false}, Message::kNeither);
    };
    if (halo > 0) copy_halo(space_->halo_x->Data<Real>(), ghost_x);
    Zero(ghost_y, numbers * sizeof(Real));
    StartSharedRows(task, space.shared_rows.data(), space.shared_count);
    ApplyCells(task, space_->degree + 1 + gauss_);
    RowSums<Real> condensation = space.condensation.With(condensation_.As<Real>(), is_complex);
    condensation.rows = space.receivers.data();
    StepBySums<Real>(condensation, ghost_y, plain_sum(step.y, 1));
    if (halo > 0) copy_halo(ghost_y, space_->halo_y->Data<Real>());
  }

 private:
  std::shared_ptr<const Space> space_;
  std::tuple<ReferenceAxis<float>, ReferenceAxis<double>> axes_;
  DeviceCoefficients cell_weights_, metrics_, at_points_, at_nodes_, scales_, field_, expansion_, condensation_;
  bool gauss_, skewed_;
};

}  // namespace

std::shared_ptr<Object> MakeSpace(const Space& space) { return std::make_shared<DeviceSpace>(space); }

std::shared_ptr<LinearOperator> MakeCellOperator(const CellForm& form) { return std::make_shared<CellOperator>(form); }

}  // namespace pafnuty::cuda
