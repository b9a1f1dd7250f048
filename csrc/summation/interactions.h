// What a plan decides before it stores any expansion, alike on either device: its lists, and the sources they need.
#pragma once

#include "summation/essential_tree.h"
#include "summation/multipole_lists.h"
#include "summation/plan.h"

namespace pafnuty {

class Interactions {
  std::shared_ptr<const Kernel> kernel_;
  pf_method method_;

 public:
  Interactions(const Plan& plan, std::shared_ptr<const Kernel> kernel, const Workers& workers);

  bool Serves(const Kernel& kernel) const;

  std::optional<MultipoleLists> multipole;
  // Of the clusters that have targets on this rank.
  InteractionLists lists;
  EssentialTree essential;

 private:
  InteractionLists ListsOf(const Plan& plan, const Workers& workers);
};

}  // namespace pafnuty
