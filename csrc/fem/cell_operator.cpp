#include "fem/cell_operator.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <thread>

#include "core/subnormals.h"

namespace pafnuty {
namespace {

template <class Real, class Entry>
EvenOdd<Real> Split(int rows, int columns, Entry&& entry) {
  EvenOdd<Real> parts{};
  for (int i = 0; 2 * i < rows; ++i) {
    for (int j = 0, mirror = columns - 1; j <= mirror; ++j, --mirror) {
      parts.even[i][j] = (entry(i, j) + entry(i, mirror)) / 2;
      parts.odd[i][j] = (entry(i, j) - entry(i, mirror)) / 2;
    }
  }
  return parts;
}

template <class Real>
Reference<Real> ReferenceOf(int nodes, int points, const double* rule) {
  const double *w = rule, *d = w + points, *values = d + points * points;
  Reference<Real> reference{{Split<Real>(points, nodes, [&](int i, int j) { return values[i * nodes + j]; }),
                             Split<Real>(nodes, points, [&](int i, int j) { return values[j * nodes + i]; }),
                             Split<Real>(points, points, [&](int i, int j) { return d[i * points + j]; }),
                             Split<Real>(points, points, [&](int i, int j) { return d[j * points + i]; }),
                             Split<Real>(points, points,
                                         [&](int i, int j) {
                                           double sum = 0;
                                           for (int q = 0; q < points; ++q)
                                             sum += d[q * points + i] * w[q] * d[q * points + j];
                                           return sum / w[i];
                                         })},
                            {}};
  for (int at = 0; at < points * points * points; ++at) {
    reference.cell_weights[at] = w[at / points / points] * w[at / points % points] * w[at % points];
  }
  return reference;
}

// It is kept from call to call, and shared by all the operators of a thread.
thread_local Scratch<std::byte> ghosts;

struct CellOperator : OperatorOf<CellOperator>, CellForm {
  explicit CellOperator(CellForm form) : CellForm(std::move(form)) {}

  template <class Real>
  void Run(const Step<Real>& step) {
    const std::size_t ghost_count = space->nodes - space->unknowns, numbers = Padded<Real>(ghost_count * step.width);
    if (ghosts.size() < 2 * numbers * sizeof(Real)) ghosts = Scratch<std::byte>(2 * numbers * sizeof(Real));
    Real* const ghost_rows = reinterpret_cast<Real*>(ghosts.data());
    const CellTerms<Real> terms{space.get(),
                                &std::get<Reference<Real>>(references),
                                metrics.As<Real>(),
                                at_points.As<Real>(),
                                at_nodes.As<Real>(),
                                scales.As<Real>(),
                                field.As<Real>(),
                                ghost_rows,
                                ghost_rows + numbers,
                                expansion.As<Real>(),
                                condensation.As<Real>(),
                                gauss,
                                skewed,
                                is_complex};
    const StageKernel<Real> kernel = CellKernel(*device, Real());
    const std::size_t halo = space->HaloNumbers<Real>(step.width);
    const bool threaded = space->cell_nodes.size() * (1 + step.width / 4) > 20000;
    std::vector<std::atomic<bool>> done(space->chunks.size());
    std::atomic<std::size_t> next = 0;
#pragma omp parallel num_threads(device->threads) if (threaded)
    {
      [[maybe_unused]] const FlushSubnormals flush;
      const auto share_rows = [&](Stage stage, int count) {
        constexpr int kRows = 256;
#pragma omp for schedule(dynamic)
        for (int begin = 0; begin < count; begin += kRows) {
          kernel(stage, terms, step, begin, std::min(count, begin + kRows));
        }
      };
      share_rows(Stage::kExpand, ghost_count);
      if (halo > 0) {
#pragma omp single
        std::copy_n(space->halo_x->Data<Real>(), halo, terms.ghost_x);
      }
      for (std::size_t index; (index = next++) < done.size();) {
        const Space::Chunk& chunk = space->chunks[index];
        for (const int32_t before : chunk.after) {
          while (!done[before].load(std::memory_order_acquire)) std::this_thread::yield();
        }
        kernel(Stage::kCells, terms, step, chunk.begin, chunk.end);
        done[index].store(true, std::memory_order_release);
      }
#pragma omp barrier
      share_rows(Stage::kCondense, space->receivers.size());
    }
    if (halo > 0) std::copy_n(terms.ghost_y, halo, space->halo_y->Data<Real>());
  }
};

std::shared_ptr<LinearOperator> MakeOperator(pf_handle space_handle, int32_t points, const double* rule,
                                             const double* metrics, const double* coefficients, const double* field,
                                             const double* scales, const double angles[3]) {
  CellForm form;
  const Space& space = *(form.space = From<Space>(space_handle));
  const int nodes = space.degree + 1;
  Require(rule && (points == nodes || points == nodes + 1), "there is no such quadrature");
  form.gauss = points > nodes;
  form.references = {ReferenceOf<float>(nodes, points, rule), ReferenceOf<double>(nodes, points, rule)};
  if (metrics) form.metrics = Coefficients(metrics, 6 * space.cells);
  for (std::size_t at = 0; metrics && at < 6 * space.cells; ++at) form.skewed |= at % 6 >= 3 && metrics[at] != 0;
  if (coefficients && form.gauss) {
    form.at_points = Coefficients(coefficients, space.cells * points * points * points);
  }
  if (field) form.field = Coefficients(field, 3 * space.cells * points * points * points);
  std::vector<double> all_scales(space.nodes, 1), diagonal(space.unknowns);
  if (scales) std::copy_n(scales, space.unknowns, all_scales.begin());
  if (scales) form.scales = Coefficients(all_scales.data(), space.nodes);
  if (coefficients && !form.gauss) {
    for (std::size_t i = 0; i < space.unknowns; ++i) diagonal[i] = coefficients[i] * all_scales[i] * all_scales[i];
    form.at_nodes = Coefficients(diagonal.data(), space.unknowns);
  }
  std::complex<double> phases[8];
  bool complex = false;
  for (int shift = 0; shift < 8; ++shift) {
    double angle = 0;
    for (int axis = 0; angles && axis < 3; ++axis) angle += (shift >> axis & 1) * angles[axis];
    phases[shift] = std::polar(1.0, angle);
    complex |= std::abs(phases[shift].imag()) > 1e-14;
  }
  const auto weights_of = [&](const Constraints& sums, bool transposed) {
    std::vector<double> weights;
    for (std::size_t row = 0; row + 1 < sums.starts.size(); ++row) {
      for (int at = sums.starts[row]; at < sums.starts[row + 1]; ++at) {
        const double scale = all_scales[transposed ? space.receivers[row] : sums.rows[at]];
        const std::complex<double> weight = scale * sums.weights[at] * phases[sums.shifts[at]];
        weights.push_back(weight.real());
        if (complex) weights.push_back(transposed ? -weight.imag() : weight.imag());
      }
    }
    return Coefficients(weights.data(), weights.size());
  };
  form.expansion = weights_of(space.expansion, false);
  form.condensation = weights_of(space.condensation, true);
  const auto created =
      space.device->on_gpu ? cuda::MakeCellOperator(form) : std::make_shared<CellOperator>(std::move(form));
  created->device = space.device;
  created->rows = created->columns = space.unknowns;
  created->more_columns = space.masters;
  created->is_complex = complex;
  created->couples_spins = field != nullptr;
  return created;
}

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_cell_operator_create(pf_handle space, int32_t points, const double* rule, const double* metrics,
                                  const double* coefficients, const double* scales, const double angles[3],
                                  pf_handle* result) {
  return Guarded(
      [&] { Return(MakeOperator(space, points, rule, metrics, coefficients, nullptr, scales, angles), result); });
}

pf_status pf_spinor_operator_create(pf_handle space, const double* rule, const double* metrics,
                                    const double* coefficients, const double* field, const double* scales,
                                    const double angles[3], pf_handle* result) {
  return Guarded([&] {
    Require(coefficients && field, "a field is missing");
    Return(MakeOperator(space, From<Space>(space)->degree + 2, rule, metrics, coefficients, field, scales, angles),
           result);
  });
}
