#include <algorithm>

#include "cuda/workspace.h"
#include "dft/projector_kernels.h"
#include "dft/projectors.h"
#include "linalg/coefficients_cuda.h"

namespace pafnuty::cuda {
namespace {

class DeviceProjectors : public Projectors {
 public:
  explicit DeviceProjectors(ProjectorData data)
      : Projectors(std::move(data)),
        patches_(patches),
        rows_(rows),
        strengths_(strengths),
        values_(std::exchange(values, {})) {
    for (const Patch& patch : patches) {
      most_rows_ = std::max(most_rows_, patch.count);
      most_projectors_ = std::max(most_projectors_, patch.projectors);
    }
  }

  void Add(const Step<float>& step, std::span<const double> phases, bool complex) override {
    Run(step, phases, complex);
  }
  void Add(const Step<double>& step, std::span<const double> phases, bool complex) override {
    Run(step, phases, complex);
  }

 private:
  template <class Real>
  void Run(const Step<Real>& step, std::span<const double> phases, bool complex) {
    Workspace workspace;
    const bool couples = !spin_starts.empty();
    if (couples && !spin_starts_.data()) {
      spin_starts_.Assign(spin_starts);
      spin_columns_.Assign(spin_columns);
      spin_values_.Assign(spin_values);
    }
    const ProjectorTask<Real> task{step,
                                   patches_.data(),
                                   patches.size(),
                                   most_rows_,
                                   most_projectors_,
                                   rows_.data(),
                                   values_.As<Real>(),
                                   strengths_.data(),
                                   workspace.Copy(phases.data(), phases.size()),
                                   complex,
                                   workspace.Take<Real>(products * step.width),
                                   workspace.Take<Real>(products * step.width),
                                   couples ? workspace.Take<Real>(products * step.width) : nullptr,
                                   {spin_starts_.data(), spin_columns_.data(), spin_values_.data()}};
    Project(task);
    if (shared.ranks) {
      Scratch<Real> sums(products * step.width);
      Download(sums.data(), task.products, sums.size() * sizeof(Real));
      shared.Sum(patches.data(), phases.data(), complex, step.width, step.width, sums.data());
      Upload(task.products, sums.data(), sums.size() * sizeof(Real));
    }
    Expand(task);
  }

  Array<Patch> patches_;
  Array<int32_t> rows_, spin_starts_, spin_columns_;
  Array<double> strengths_, spin_values_;
  DeviceCoefficients values_;
  int32_t most_rows_ = 0, most_projectors_ = 0;
};

}  // namespace

std::shared_ptr<Projectors> MakeProjectors(ProjectorData data) {
  return std::make_shared<DeviceProjectors>(std::move(data));
}

}  // namespace pafnuty::cuda
