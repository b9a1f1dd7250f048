// Exchange and correlation by libxc 5 or later, which is loaded on first use. It runs on the host for either device.

#include <dlfcn.h>

#include <algorithm>
#include <numeric>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "core/workers.h"
#include "dft/local_spin.h"

namespace pafnuty {
namespace {

// From xc.h.
constexpr int kLda = 1, kGga = 2, kKinetic = 3, kHasEnergy = 1, kHasPotential = 2, kThreeDimensional = 128,
              kVv10 = 1024;
// Below this density a point adds nothing.
constexpr double kLeastDensity = 1e-11;
constexpr std::size_t kPiece = 512;

void* Load() {
  for (const char* name : {"libxc.so.9", "libxc.so.12", "libxc.so.15", "libxc.so"}) {
    if (void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) return library;
  }
  throw std::runtime_error("libxc is missing. Install version 5 or later (Debian: libxc-dev).");
}

template <class Result, class... Arguments>
Result (*Find(const char* name))(Arguments...) {
  static void* const library = Load();
  void* routine = dlsym(library, name);
  if (!routine) throw std::runtime_error(std::string("libxc has no ") + name + ". Install version 5 or later.");
  return reinterpret_cast<Result (*)(Arguments...)>(routine);
}

struct Functional : Object {
  struct Part {
    std::shared_ptr<void> state;
    bool gradient;
  };

  void AddPart(const std::string& name) {
    const int number = Find<int, const char*>("xc_functional_get_number")(name.c_str());
    if (number <= 0) throw std::invalid_argument("libxc has no functional " + name);
    void* state = Find<void*>("xc_func_alloc")();
    const auto end = Find<void, void*>("xc_func_end"), free = Find<void, void*>("xc_func_free");
    if (Find<int, void*, int, int>("xc_func_init")(state, number, spins) != 0) {
      free(state);
      throw std::invalid_argument("libxc cannot start " + name);
    }
    const std::shared_ptr<void> owner(state, [=](void* held) { end(held), free(held); });
    const void* info = Find<const void*, void*>("xc_func_get_info")(state);
    const auto ask = [&](const char* question) { return Find<int, const void*>(question)(info); };
    const int family = ask("xc_func_info_get_family"), needed = kHasEnergy | kHasPotential | kThreeDimensional;
    if ((family != kLda && family != kGga) || ask("xc_func_info_get_kind") == kKinetic ||
        (ask("xc_func_info_get_flags") & (needed | kVv10)) != needed) {
      throw std::invalid_argument(name + " is not a plain LDA or GGA for exchange or correlation");
    }
    parts.push_back({owner, family == kGga});
  }

  bool HasGradient() const { return std::ranges::any_of(parts, &Part::gradient); }

  // libxc has the spins of a point together, and three products of their gradients.
  void Evaluate(std::size_t count, std::size_t first, const double* densities, double* gradients, const double* metric,
                double* energies, double* potentials) const {
    const std::size_t size = std::min(kPiece, count - first), pairs = 2 * spins - 1;
    double rho[2 * kPiece], sigma[3 * kPiece], raised[kPiece][2][3], energy[kPiece], of_rho[2 * kPiece],
        of_sigma[3 * kPiece];
    double slopes[3 * kPiece] = {};
    std::size_t places[kPiece], used = 0;
    for (std::size_t at = first; at < first + size; ++at) {
      double total = 0, slope[2][3] = {};
      for (int s = 0; s < spins; ++s) {
        total += rho[used * spins + s] = std::max(0.0, densities[s * count + at]);
        potentials[s * count + at] = 0;
        for (int a = 0; a < 3 && gradients; ++a) slope[s][a] = std::exchange(gradients[(3 * s + a) * count + at], 0);
      }
      energies[at] = 0;
      if (total < kLeastDensity) continue;
      for (int s = 0; s < spins && gradients; ++s) {
        for (int a = 0; a < 3; ++a)
          raised[used][s][a] = std::inner_product(slope[s], slope[s] + 3, metric + 3 * a, 0.0);
        for (int t = 0; t <= s; ++t)
          sigma[used * pairs + s + t] = std::inner_product(slope[t], slope[t] + 3, raised[used][s], 0.0);
      }
      places[used++] = at;
    }
    for (const Part& part : parts) {
      if (used == 0) return;
      part.gradient ? gga(part.state.get(), used, rho, sigma, energy, of_rho, of_sigma)
                    : lda(part.state.get(), used, rho, energy, of_rho);
      for (std::size_t k = 0; k < used; ++k) {
        for (int s = 0; s < spins; ++s) {
          energies[places[k]] += energy[k] * rho[k * spins + s];
          potentials[s * count + places[k]] += of_rho[k * spins + s];
        }
      }
      for (std::size_t at = 0; at < used * pairs && part.gradient; ++at) slopes[at] += of_sigma[at];
    }
    for (std::size_t k = 0; k < used && gradients; ++k) {
      for (int s = 0; s < spins; ++s) {
        for (int a = 0; a < 3; ++a) {
          gradients[(3 * s + a) * count + places[k]] = 2 * slopes[k * pairs + 2 * s] * raised[k][s][a] +
                                                       (spins == 2 ? slopes[3 * k + 1] * raised[k][1 - s][a] : 0);
        }
      }
    }
  }

  // The same for the four fields of noncollinear spin.
  void EvaluateNoncollinear(std::size_t count, std::size_t first, const double* densities, double* gradients,
                            const double* metric, double* energies, double* potentials) const {
    const int terms = gradients ? 4 : 1;
    const auto entry = [&](auto* values, int s, int k, std::size_t at) -> auto& {
      return k == 0 ? values[s * count + at] : gradients[(3 * s + k - 1) * count + at];
    };
    for (std::size_t at = first; at < std::min(count, first + kPiece); ++at) {
      LocalSpin::Fields fields = {}, derivatives = {};
      for (int n = 0; n < 4 * terms; ++n) fields[n % 4][n / 4] = entry(densities, n % 4, n / 4, at);
      LocalSpin local;
      const LocalSpin::Arguments given = local.Project(fields, metric);
      energies[at] = 0;
      if (given.rho[0] + given.rho[1] >= kLeastDensity) {
        const LocalSpin::Values one = ValuesAt(given.rho, given.sigma[0]);
        energies[at] = local.Spread({one, gradients ? ValuesAt(given.rho, given.sigma[1]) : one}, derivatives);
      }
      for (int n = 0; n < 4 * terms; ++n) entry(potentials, n % 4, n / 4, at) = derivatives[n % 4][n / 4];
    }
  }

  LocalSpin::Values ValuesAt(const double rho[2], const double sigma[3]) const {
    LocalSpin::Values sum{};
    for (const Part& part : parts) {
      LocalSpin::Values own{};
      part.gradient ? gga(part.state.get(), 1, rho, sigma, &own.energy, own.of_rho, own.of_sigma)
                    : lda(part.state.get(), 1, rho, &own.energy, own.of_rho);
      sum.energy += own.energy * (rho[0] + rho[1]);
      for (int k = 0; k < 2; ++k) sum.of_rho[k] += own.of_rho[k];
      for (int k = 0; k < 3; ++k) sum.of_sigma[k] += own.of_sigma[k];
    }
    return sum;
  }

  std::shared_ptr<const Device> device;
  // Those of libxc.
  int spins;
  bool noncollinear;
  std::vector<Part> parts;
  void (*lda)(const void*, std::size_t, const double*, double*,
              double*) = Find<void, const void*, std::size_t, const double*, double*, double*>("xc_lda_exc_vxc");
  void (*gga)(const void*, std::size_t, const double*, const double*, double*, double*, double*) =
      Find<void, const void*, std::size_t, const double*, const double*, double*, double*, double*>("xc_gga_exc_vxc");
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_functional_create(pf_handle device, const char* names, int32_t spins, int32_t* has_gradient,
                               pf_handle* result) {
  return Guarded([&] {
    Require(names && has_gradient && (spins == 1 || spins == 2 || spins == 4),
            "there must be names, and 1, 2 or 4 spins");
    const auto created = std::make_shared<Functional>();
    created->device = From<Device>(device);
    created->spins = std::min(spins, 2);
    created->noncollinear = spins == 4;
    std::istringstream list(names);
    for (std::string name; list >> name;) created->AddPart(name);
    *has_gradient = created->HasGradient();
    Return(created, result);
  });
}

pf_status pf_functional_evaluate(pf_handle handle, int32_t count, const double* densities, double* gradients,
                                 const double metric[9], double* energies, double* potentials) {
  return Guarded([&] {
    const Functional& functional = *From<Functional>(handle);
    Require(count >= 0 && densities && energies && potentials && (gradients && metric) == functional.HasGradient(),
            "an array is missing");
    const auto evaluate = functional.noncollinear ? &Functional::EvaluateNoncollinear : &Functional::Evaluate;
    Workers(*functional.device).For((count + kPiece - 1) / kPiece, [&](std::size_t piece) {
      (functional.*evaluate)(count, piece * kPiece, densities, metric ? gradients : nullptr, metric, energies,
                             potentials);
    });
  });
}
