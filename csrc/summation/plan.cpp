#include "summation/plan.h"

#include "linalg/block.h"
#include "summation/interactions.h"

namespace pafnuty {

void Plan::Apply(std::shared_ptr<const Kernel> kernel, int vectors, const double* strengths, double* fields,
                 const Workers& workers) {
  const std::size_t inputs = kernel->inputs, outputs = kernel->outputs;
  const auto clear = [&] { Clear(*device, fields, targets->Size() * outputs * vectors * sizeof(double)); };
  if (sources->Total() == 0 || targets->Total() == 0) return clear();
  if (!interactions || !interactions->Serves(*kernel)) {
    Forget();
    interactions.reset();
    interactions = std::make_shared<Interactions>(*this, kernel, workers);
  }
  strengths = interactions->essential.WithImports(device->on_gpu, strengths, vectors * inputs);
  if (settings.method == PF_DIRECT) {
    pairs = {1.0 * sources->Total() * targets->Total()};
    // With any other method, even a rank that has no points takes part in the exchange of expansions.
    if (targets->Size() == 0 || interactions->essential.tree->Size() == 0) return clear();
  }
  for (int done = 0, now; done < vectors; done += now) {
    const int width = vectors - done > 1 && kernel->loops.wide.for_double && HasWidePasses(*kernel) ? kWide : 1;
    now = std::min(width, vectors - done);
    Run({kernel, width, now, strengths + done * inputs, fields + done * outputs, vectors * inputs, vectors * outputs,
         workers.Within(1.0 * done / vectors, 1.0 * (done + now) / vectors)});
  }
}

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_plan_create(pf_handle device, pf_handle targets, pf_handle sources, int32_t method, int32_t scalar,
                         int32_t degree, double theta, double accuracy, pf_handle* plan) {
  return Guarded([&] {
    Require(method >= PF_DIRECT && method <= PF_CARTESIAN_FIXED, "there is no such method");
    Require(scalar == PF_REAL64 || (scalar == PF_REAL32 && method != PF_DIRECT && method < PF_HERMITE),
            "this method does not compute in that precision");
    Require(theta >= 0 && theta < 1, "theta must be at least 0 and below 1");
    Require(degree >= 0 && degree < 100, "the degree is out of range");
    Require(method != PF_MULTIPOLE || accuracy > 0, "the accuracy must be positive");
    const bool single = scalar == PF_REAL32;
    const auto created = From<Device>(device)->on_gpu ? cuda::MakePlan(single)
                         : method == PF_DIRECT        ? MakeDirectPlan()
                         : single                     ? MakeTreePlan<float>()
                                                      : MakeTreePlan<double>();
    created->settings = {static_cast<pf_method>(method), degree, theta, accuracy, single};
    created->device = From<Device>(device);
    created->targets = From<Tree>(targets);
    created->sources = From<Tree>(sources);
    Require(!created->sources->grid, "a grid cannot be the sources");
    const Ranks &to = *created->targets->ranks, &from = *created->sources->ranks;
    Require(from.count == 1 || to.communicator == from.communicator || (to.count == 1 && method == PF_DIRECT),
            "the targets must be split over the sources' ranks");
    Return(created, plan);
  });
}

pf_status pf_plan_apply(pf_handle plan, pf_handle kernel, pf_handle strengths, pf_handle fields, pf_monitor* monitor) {
  const auto apply = [&] {
    const auto sum = From<Plan>(plan);
    const auto pair = From<Kernel>(kernel);
    Block *in = &BlockOn(*sum->device, strengths), *out = &BlockOn(*sum->device, fields);
    Require(in != out, "the fields cannot replace the strengths");
    const std::size_t vectors = in->width / pair->inputs;
    sum->Apply(pair, vectors, in->Doubles(sum->sources->Size(), vectors * pair->inputs),
               out->Doubles(sum->targets->Size(), vectors * pair->outputs), Workers(*sum->device, monitor));
    if (monitor && sum->targets->IsSplit()) ReturnFreedMemory();
    // The caller has come on another thread so as not to wait on its own.
    if (monitor && sum->device->on_gpu) cuda::Synchronise();
  };
  return Guarded(apply, monitor);
}

pf_status pf_plan_report(pf_handle plan, double report[5]) {
  return Guarded([&] {
    Require(report != nullptr, "there is no place for the result");
    const auto sum = From<Plan>(plan);
    *std::ranges::copy(sum->pairs, report).out = sum->degree;
  });
}

pf_status pf_plan_imports(pf_handle plan, double counts[2]) {
  return Guarded([&] {
    Require(counts != nullptr, "there is no place for the result");
    const auto& interactions = From<Plan>(plan)->interactions;
    counts[0] = interactions ? interactions->essential.tree->imported.size() : 0;
    counts[1] = interactions ? interactions->essential.imported_expansions : 0;
  });
}
