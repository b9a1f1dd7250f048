// Each patch is two small dense products, a strip of the block's columns at a time.

#include "dft/projectors.h"

#include <algorithm>
#include <cmath>

#include "core/subnormals.h"
#include "core/workers.h"
#include "linalg/row_product.h"

namespace pafnuty {
namespace {

constexpr int kMaxProjectors = 1024;
constexpr std::size_t kPieceRows = 96;

template <class Real>
constexpr std::size_t kStrip = 4 * kAlignment / sizeof(Real);

class HostProjectors : public Projectors {
 public:
  using Projectors::Projectors;

  void Add(const Step<float>& step, std::span<const double> phases, bool complex) override {
    Run(step, phases, complex);
  }
  void Add(const Step<double>& step, std::span<const double> phases, bool complex) override {
    Run(step, phases, complex);
  }

 private:
  template <class Real>
  void Run(const Step<Real>& step, std::span<const double> phases, bool complex) {
    const Workers workers(*device);
    const Real* entries = values.As<Real>();
    const std::size_t stride = Padded<Real>(step.width);
    Buffer<Real> sums(products * stride), coupled(sums.size());
    workers.For(patches.size(),
                [&](std::size_t p) { Project(patches[p], entries, step, &sums[patches[p].product * stride]); });
    if (shared.ranks) shared.Sum(patches.data(), phases.data(), complex, step.width, stride, sums.data());
    if (!spin_starts.empty()) {
      const SpinCoupling coupling{spin_starts.data(), spin_columns.data(), spin_values.data()};
      Buffer<Real> mixed(sums.size());
      workers.For(patches.size(), [&](std::size_t p) {
        for (int j = 0; j < patches[p].projectors; ++j) {
          for (std::size_t c = 0; c < step.width; ++c)
            mixed[(patches[p].product + j) * stride + c] =
                SpinMixed(coupling, patches[p], sums.data(), stride, step.width / 2, j, c);
        }
      });
      sums.swap(mixed);
    }
    // Each patch's coupled rows are stored strip by strip.
    workers.For(patches.size(), [&](std::size_t p) {
      for (std::size_t first = 0; first < step.width; first += kStrip<Real>) {
        Real* strip = &coupled[patches[p].product * stride + first * patches[p].projectors];
        for (int j = 0; j < patches[p].projectors; ++j, strip += std::min(kStrip<Real>, stride - first)) {
          for (std::size_t c = first; c < std::min(step.width, first + kStrip<Real>); ++c) {
            strip[c - first] = step.alpha * Coupled(patches.data(), p, phases.data(), complex, strengths.data(),
                                                    sums.data(), stride, j, c);
          }
        }
      }
    });
    // A task has a range of the result's rows, which stays in the cache while every patch adds to it.
    const std::size_t length = std::clamp<std::size_t>(size / 16, 1, (1 << 19) / (stride * sizeof(Real)) + kPieceRows);
    workers.For((size + length - 1) / length, [&](std::size_t task) {
      for (const Patch& patch : patches)
        Expand(patch, entries, step, &coupled[patch.product * stride], task * length, (task + 1) * length);
    });
  }

  template <class Real>
  void Project(const Patch& patch, const Real* entries, const Step<Real>& step, Real* sums) const {
    [[maybe_unused]] const FlushSubnormals flush;
    const std::size_t stride = Padded<Real>(step.width);
    alignas(kAlignment) Real strip[kPieceRows * kStrip<Real>] = {};
    RowPair<Real> pairs[kMaxProjectors];
    for (std::size_t row = 0; row < std::size_t(patch.count); row += kPieceRows) {
      const std::size_t depth = std::min(kPieceRows, patch.count - row);
      for (std::size_t first = 0; first < step.width; first += kStrip<Real>) {
        const std::size_t columns = std::min(kStrip<Real>, step.width - first), padded = Padded<Real>(columns);
        for (std::size_t k = 0; k < depth; ++k)
          std::copy_n(step.x + rows[patch.begin + row + k] * step.width + first, columns, strip + k * padded);
        for (int j = 0; j < patch.projectors; ++j)
          pairs[j] = {entries + patch.offset + row * patch.projectors + j, sums + j * stride + first};
        MultiplyRows<Real>(*device, {pairs, std::size_t(patch.projectors)}, patch.projectors, strip, depth, padded);
      }
    }
  }

  template <class Real>
  void Expand(const Patch& patch, const Real* entries, const Step<Real>& step, const Real* coupled, std::size_t from,
              std::size_t to) const {
    [[maybe_unused]] const FlushSubnormals flush;
    const std::span own(&rows[patch.begin], patch.count);
    const auto place = [&](std::size_t row) {
      return std::size_t(std::ranges::lower_bound(own, int32_t(std::min(row, size))) - own.begin());
    };
    // Rows that are not whole SIMD vectors go through a buffer.
    const bool whole = Padded<Real>(step.width) == step.width;
    alignas(kAlignment) Real buffer[kPieceRows * kStrip<Real>];
    RowPair<Real> pairs[kPieceRows];
    for (std::size_t row = place(from), end = place(to); row < end; row += kPieceRows) {
      const std::size_t count = std::min(kPieceRows, end - row);
      for (std::size_t first = 0; first < step.width; first += kStrip<Real>) {
        const std::size_t columns = std::min(kStrip<Real>, step.width - first), padded = Padded<Real>(columns);
        const auto result = [&](std::size_t k) { return step.y + own[row + k] * step.width + first; };
        if (!whole) std::fill_n(buffer, count * padded, 0);
        for (std::size_t k = 0; k < count; ++k)
          pairs[k] = {entries + patch.offset + (row + k) * patch.projectors, whole ? result(k) : buffer + k * padded};
        MultiplyRows<Real>(*device, {pairs, count}, 1, coupled + first * patch.projectors, patch.projectors, padded);
        for (std::size_t k = 0; k < count && !whole; ++k) {
          for (std::size_t c = 0; c < columns; ++c) result(k)[c] += buffer[k * padded + c];
        }
      }
    }
  }
};

struct NonlocalOperator : OperatorOf<NonlocalOperator> {
  std::shared_ptr<Projectors> projectors;
  std::vector<double> phases;

  template <class Real>
  void Run(const Step<Real>& step) {
    StartSum(step);
    projectors->Add(step, phases, is_complex);
  }
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_projectors_create(pf_handle device, int32_t size, int32_t atoms, const int32_t* counts,
                               const double* strengths, const int32_t* patches, const int32_t* rows,
                               const double* values, pf_handle* result) {
  return Guarded([&] {
    Require(size > 0 && atoms > 0 && counts && strengths && patches && rows && values, "an array is missing or empty");
    ProjectorData data;
    data.device = From<Device>(device);
    data.size = size;
    std::size_t entries = 0;
    for (int atom = 0; atom < atoms; ++atom) {
      const int32_t projectors = counts[2 * atom], first = data.patches.size(), end = first + counts[2 * atom + 1];
      Require(projectors > 0 && projectors <= kMaxProjectors, "an atom must have 1 to 1024 projectors");
      for (int p = first; p < end; ++p, patches += 4) {
        const std::span own(rows + data.rows.size(), std::max(patches[0], 0));
        Require(!own.empty() && own[0] >= 0 && own.back() < size &&
                    std::ranges::adjacent_find(own, std::greater_equal()) == own.end(),
                "a patch's rows must rise, within the block");
        data.patches.push_back({data.rows.size(), entries, patches[0], projectors, int32_t(data.strengths.size()),
                                int32_t(data.products), first, end});
        data.periods.insert(data.periods.end(), patches + 1, patches + 4);
        data.rows.insert(data.rows.end(), own.begin(), own.end());
        entries += own.size() * projectors;
        data.products += projectors;
      }
      data.strengths.insert(data.strengths.end(), strengths, strengths + projectors);
      strengths += projectors;
    }
    data.values = Coefficients(values, entries);
    const bool on_gpu = data.device->on_gpu;
    Return(on_gpu ? cuda::MakeProjectors(std::move(data)) : std::make_shared<HostProjectors>(std::move(data)), result);
  });
}

pf_status pf_projectors_couple_spins(pf_handle projectors, int32_t count, const int32_t* starts, const int32_t* columns,
                                     const double* values) {
  return Guarded([&] {
    const std::shared_ptr<Projectors> data = From<Projectors>(projectors);
    // Its handle and this call are all that hold it.
    Require(data.use_count() == 2 && data->spin_starts.empty(), "the projectors are already in use");
    Require(starts && columns && values && std::size_t(count) == 2 * data->strengths.size() && starts[0] == 0 &&
                std::is_sorted(starts, starts + count + 1),
            "the matrix must have two rows for each projector");
    for (const Patch& patch : data->patches) {
      Require(
          std::all_of(columns + starts[2 * patch.strength], columns + starts[2 * (patch.strength + patch.projectors)],
                      [&](int32_t column) { return column >= 0 && column < 2 * patch.projectors; }),
          "a column is outside its atom");
    }
    data->spin_starts.assign(starts, starts + count + 1);
    data->spin_columns.assign(columns, columns + starts[count]);
    data->spin_values.assign(values, values + 2 * starts[count]);
  });
}

pf_status pf_projectors_operator_create(pf_handle projectors, const double angles[3], pf_handle* result) {
  return Guarded([&] {
    Require(angles != nullptr, "the angles are missing");
    const auto created = std::make_shared<NonlocalOperator>();
    const Projectors& data = *(created->projectors = From<Projectors>(projectors));
    for (std::size_t at = 0; at < data.periods.size(); at += 3) {
      const double angle =
          angles[0] * data.periods[at] + angles[1] * data.periods[at + 1] + angles[2] * data.periods[at + 2];
      created->phases.insert(created->phases.end(), {std::cos(angle), std::sin(angle)});
      created->is_complex |= std::abs(std::sin(angle)) > 1e-13;
    }
    created->device = data.device;
    created->couples_spins = !data.spin_starts.empty();
    created->rows = created->columns = data.size;
    Return(created, result);
  });
}
