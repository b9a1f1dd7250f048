#include "summation/taylor.h"

#include <map>

namespace pafnuty {

std::vector<TaylorTerm> TermsUpTo(int degree) {
  Require(degree <= kMaxTaylorDegree, "the degree is out of range");
  std::vector<TaylorTerm> terms;
  std::map<std::array<int, 3>, int> numbers;
  const int count = CountTerms(degree);
  for (int order = 0; order <= degree; ++order) {
    for (int i = 0; i <= order; ++i) {
      for (int j = 0; i + j <= order; ++j) {
        TaylorTerm term{{i, j, order - i - j}, {}, {}, 1.0 / std::max(order, 1)};
        for (int axis = 0; axis < 3; ++axis) {
          auto lower = term.powers;
          term.one_less[axis] = --lower[axis] < 0 ? count : numbers[lower];
          term.two_less[axis] = --lower[axis] < 0 ? count : numbers[lower];
        }
        numbers[term.powers] = terms.size();
        terms.push_back(term);
      }
    }
  }
  return terms;
}

TermTables::TermTables(int degree) {
  for (int lower = 0; lower <= degree; ++lower) terms.push_back(TermsUpTo(lower));
  const std::vector<TaylorTerm>& all = terms.back();
  std::map<std::array<int, 3>, int> numbers;
  for (std::size_t k = 0; k < all.size(); ++k) numbers[all[k].powers] = k;
  for (const TaylorTerm& term : all) {
    const auto [x, y, z] = term.powers;
    double factorial = 1;
    for (int power : term.powers) {
      for (; power > 1; --power) factorial *= power;
    }
    factorials.push_back(factorial);
    orders.push_back(x + y + z);
    sums.emplace_back();
    for (const TaylorTerm& other : terms[degree - orders.back()]) {
      sums.back().push_back(numbers[{x + other.powers[0], y + other.powers[1], z + other.powers[2]}]);
    }
  }
}

}  // namespace pafnuty
