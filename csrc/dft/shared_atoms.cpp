#include "dft/shared_atoms.h"

#include "dft/projectors.h"
#include "ranks/ranks.h"

namespace pafnuty {
namespace {

// to += exp(i angle) from, by the angle's cosine and sine.
template <class Real>
void AddTurned(Real cosine, Real sine, bool complex, const Real* from, Real* to, std::size_t width) {
  for (std::size_t c = 0; c < width; ++c) to[c] += cosine * from[c];
  for (std::size_t c = 0; complex && c < width; ++c) to[c] += (c % 2 ? sine : -sine) * from[c ^ 1];
}

}  // namespace

template <class Real>
void SharedAtoms::Sum(const Patch* patches, const double* phases, bool complex, std::size_t width, std::size_t stride,
                      Real* products) const {
  std::vector<std::vector<Real>> sent(firsts.size()), received(firsts.size());
  Messages messages(*ranks);
  for (std::size_t rank = 0; rank < firsts.size(); ++rank) {
    for (const int32_t first : firsts[rank]) {
      const std::size_t at = sent[rank].size();
      sent[rank].resize(at + patches[first].projectors * width);
      for (int32_t p = first; p < patches[first].end; ++p) {
        for (int j = 0; j < patches[p].projectors; ++j) {
          AddTurned<Real>(phases[2 * p], phases[2 * p + 1], complex, products + (patches[p].product + j) * stride,
                          &sent[rank][at + j * width], width);
        }
      }
    }
    received[rank].resize(sent[rank].size());
    messages.Receive(rank, received[rank].data(), received[rank].size() * sizeof(Real));
    messages.Send(rank, sent[rank].data(), sent[rank].size() * sizeof(Real));
  }
  messages.Wait();
  for (std::size_t rank = 0; rank < firsts.size(); ++rank) {
    const Real* from = received[rank].data();
    for (const int32_t p : firsts[rank]) {
      for (int j = 0; j < patches[p].projectors; ++j, from += width) {
        AddTurned<Real>(phases[2 * p], -phases[2 * p + 1], complex, from, products + (patches[p].product + j) * stride,
                        width);
      }
    }
  }
}

template void SharedAtoms::Sum(const Patch*, const double*, bool, std::size_t, std::size_t, float*) const;
template void SharedAtoms::Sum(const Patch*, const double*, bool, std::size_t, std::size_t, double*) const;

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_projectors_share(pf_handle handle, pf_handle group, const int32_t* starts, const int32_t* atoms) {
  return Guarded([&] {
    Projectors& projectors = *From<Projectors>(handle);
    SharedAtoms shared{Ranks::Of(group), {}};
    Require(starts && (atoms || starts[shared.ranks->count] == 0), "the atoms are missing");
    std::vector<int32_t> firsts;
    for (std::size_t p = 0; p < projectors.patches.size(); p = projectors.patches[p].end) firsts.push_back(p);
    for (int rank = 0; rank < shared.ranks->count; ++rank) {
      std::vector<int32_t>& own = shared.firsts.emplace_back();
      for (int32_t at = starts[rank]; at < starts[rank + 1]; ++at) {
        Require(std::size_t(atoms[at]) < firsts.size() && rank != shared.ranks->index, "an atom is out of range");
        own.push_back(firsts[atoms[at]]);
      }
    }
    projectors.shared = std::move(shared);
  });
}
