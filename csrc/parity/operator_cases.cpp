#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "parity/trial.h"

namespace pafnuty::parity {
namespace {

// The plain product of a block of `columns` rows, and, if the operator can, a whole step of the Chebyshev recurrence.
void Steps(Trial& trial, pf_handle matrix, pf_scalar scalar, int rows, int columns, int width, bool fused = true) {
  const pf_handle full = trial.RandomBlock(scalar, columns, width), product = trial.RandomBlock(scalar, rows, width);
  const pf_handle x = trial.RandomBlock(scalar, rows, width), y = trial.RandomBlock(scalar, rows, width);
  const Numbers factors = trial.Random(width);
  trial.Measure([&] {
    Check(pf_operator_apply(matrix, full, product, 0.75, 0, 0, nullptr, nullptr, 0));
    if (fused) Check(pf_operator_apply(matrix, x, y, 0.3, -0.7, 0.6, product, factors.data(), width));
  });
  trial.Keep(product);
  trial.Keep(y);
}

// Rows have from no entry up to `longest`, near the diagonal.
void Sparse(Trial& trial, pf_scalar scalar, bool complex, int width, int longest) {
  const int size = trial.Size(203, 500'009);
  std::vector<int32_t> starts{0}, indices;
  for (int row = 0; row < size; ++row) {
    for (int left = trial.Below(longest + 1); left > 0; --left) indices.push_back((row + trial.Below(200)) % size);
    starts.push_back(indices.size());
  }
  const Numbers values = trial.Random(indices.size() * (1 + complex));
  Steps(trial,
        trial.Make(pf_sparse_create, trial.device, size, size, starts.data(), indices.data(), values.data(), complex),
        scalar, size, size, width);
}

void Dense(Trial& trial, pf_scalar scalar, bool complex) {
  const int size = trial.Size(77, 3001);
  const Numbers values = trial.Random(size * size * (1 + complex));
  Steps(trial, trial.Make(pf_dense_create, trial.device, size, values.data(), complex), scalar, size, size,
        trial.Size(5, 64));
}

void FastDiagonalisation(Trial& trial, pf_scalar scalar) {
  const int32_t sizes[3] = {trial.Size(5, 101), trial.Size(7, 99), trial.Size(11, 103)},
                count = sizes[0] * sizes[1] * sizes[2];
  Numbers spectra;
  for (const int size : sizes) {
    for (int k = 0; k < size + size * size; ++k) spectra.push_back(trial.Uniform(k < size ? 0.5 : -1));
  }
  std::vector<int32_t> nodes(count);
  std::iota(nodes.rbegin(), nodes.rend(), 0);
  Steps(trial, trial.Make(pf_fast_diagonalisation_create, trial.device, sizes, spectra.data(), nodes.data(), 0.25),
        scalar, count, count, 2, false);
}

// Banded matrices, and sources that repeat as the nodes of a periodic mesh do.
void Tensor(Trial& trial, pf_scalar scalar) {
  const int32_t inner[3] = {trial.Size(3, 50), trial.Size(5, 43), trial.Size(6, 57)},
                outer[3] = {2 * inner[0] - 1, inner[1] - 1, 2 * inner[2] - 3};
  const int entries = inner[0] * inner[1] * inner[2], points = outer[0] * outer[1] * outer[2], rows = entries - 11,
            width = 9;
  Numbers matrices;
  for (int axis = 0; axis < 3; ++axis) {
    for (int at = 0; at < outer[axis] * inner[axis]; ++at) {
      matrices.push_back(trial.Uniform() * (std::abs(at / inner[axis] * inner[axis] / outer[axis] - at % inner[axis]) <
                                            trial.Size(2, 5)));
    }
  }
  std::vector<int32_t> sources;
  for (int entry = 0; entry < entries; ++entry) sources.push_back(entry % rows);
  const Numbers factors = trial.Random(entries * PartsOf(scalar)), shares = trial.Random(2 * width);
  const pf_handle map = trial.Make(pf_tensor_create, trial.device, outer, inner, matrices.data(), rows, sources.data(),
                                   factors.data(), PartsOf(scalar) == 2);
  const pf_handle weights = trial.RandomBlock(PF_REAL64, points, 1);
  Steps(trial, trial.Make(pf_tensor_form_create, map, weights), scalar, rows, rows, width, false);
  if (IsSingle(scalar)) return;
  const pf_handle plain =
      trial.Make(pf_tensor_create, trial.device, outer, inner, matrices.data(), 0, nullptr, nullptr, 0);
  // The first axis's matrix is its rows in reverse, reversed again.
  Numbers reversed, reversal(outer[0] * outer[0]);
  for (int row = outer[0]; row-- > 0;) {
    reversed.insert(reversed.end(), &matrices[row * inner[0]], &matrices[(row + 1) * inner[0]]);
    reversal[(row + 1) * (outer[0] - 1)] = 1;
  }
  Check(pf_tensor_factor(plain, 0, reversed.data(), reversal.data()));
  const pf_handle x = trial.RandomBlock(scalar, rows, width), y = trial.RandomBlock(scalar, rows, width);
  const pf_handle sums = trial.RandomBlock(PF_REAL64, points, 2), field = trial.RandomBlock(PF_REAL64, entries, 1);
  trial.Measure([&] {
    for (const pf_handle other : {x, y})
      Check(pf_tensor_add_products(map, x, other, shares.data(), shares.size(), sums));
    Check(pf_tensor_apply(plain, weights, field, 1));
    Check(pf_tensor_apply(plain, field, weights, 0));
  });
  for (const pf_handle block : {sums, field, weights}) trial.Keep(block);
}

void Nonlocal(Trial& trial, pf_scalar scalar, bool spinors) {
  const int size = trial.Size(331, 200'003), atoms = trial.Size(3, 64);
  std::vector<int32_t> counts, patches, rows;
  std::size_t strengths = 0, entries = 0;
  for (int atom = 0; atom < atoms; ++atom) {
    const int projectors = atom == 1 ? 67 : 1 + 17 * (atom > 0), images = 1 + atom % 3;
    counts.insert(counts.end(), {projectors, images});
    strengths += projectors;
    for (int image = 0; image < images; ++image) {
      const std::size_t before = rows.size();
      for (int row = trial.Below(5); row < size; row += 1 + trial.Below(trial.Size(5, 160))) rows.push_back(row);
      patches.insert(patches.end(), {int32_t(rows.size() - before), image, -atom % 2, 1 - image});
      entries += (rows.size() - before) * projectors;
    }
  }
  const Numbers couplings = trial.Random(strengths), values = trial.Random(entries);
  const double angles[2][3] = {{std::numbers::pi, 0, 0}, {0.7, -1.1, 0.3}};
  const pf_handle projectors = trial.Make(pf_projectors_create, trial.device, size, atoms, counts.data(),
                                          couplings.data(), patches.data(), rows.data(), values.data());
  if (spinors) {
    std::vector<int32_t> starts{0}, columns;
    for (int atom = 0; atom < atoms; ++atom) {
      for (int row = 0; row < 2 * counts[2 * atom]; ++row) {
        for (int left = trial.Below(7); left > 0; --left) columns.push_back(trial.Below(2 * counts[2 * atom]));
        starts.push_back(columns.size());
      }
    }
    Check(pf_projectors_couple_spins(projectors, 2 * strengths, starts.data(), columns.data(),
                                     trial.Random(2 * columns.size()).data()));
  }
  Steps(trial, trial.Make(pf_projectors_operator_create, projectors, angles[PartsOf(scalar) - 1]), scalar, size, size,
        trial.Size(PartsOf(scalar) == 2 ? 8 : 35, 64), false);
}

struct Mesh {
  pf_handle space;
  int cells, unknowns, fixed;
};

// A brick that is periodic along the first axis and fixed on one face. The slaves have further terms, as hanging nodes
// do.
Mesh MakeMesh(Trial& trial, int degree) {
  const int side = trial.Size(degree < 3 ? 3 : 1, 72 / degree), cells[3] = {side + 1, side, side + (degree < 6)};
  const int nx = cells[0] * degree + 1, ny = cells[1] * degree + 1, nz = cells[2] * degree + 1;
  const int unknowns = (nx - 1) * ny * (nz - 1), fixed = (nx - 1) * ny;
  const auto number = [&](int x, int y, int z) {
    return x == nx - 1 ? unknowns + fixed + y * nz + z
           : z == 0    ? unknowns + x * ny + y
                       : (x * ny + y) * (nz - 1) + z - 1;
  };
  std::vector<int32_t> nodes, starts{0}, masters;
  const int count = cells[0] * cells[1] * cells[2], n = degree + 1;
  for (int cell = 0; cell < count; ++cell) {
    for (int k = 0; k < n * n * n; ++k) {
      nodes.push_back(number(cell / cells[2] / cells[1] * degree + k / n / n,
                             cell / cells[2] % cells[1] * degree + k / n % n, cell % cells[2] * degree + k % n));
    }
  }
  std::vector<uint8_t> shifts;
  for (int slave = 0; slave < ny * nz; ++slave) {
    for (int term = 0; term <= slave % 3; ++term) {
      masters.push_back(term == 0 ? number(0, slave / nz, slave % nz) : trial.Below(unknowns + fixed));
      shifts.push_back(term == 0 ? 1 : trial.Below(8));
    }
    starts.push_back(masters.size());
  }
  const int32_t counts[4] = {count, unknowns, fixed, ny * nz};
  const Numbers weights = trial.Random(masters.size());
  return {trial.Make(pf_space_create, trial.device, degree, counts, nodes.data(), starts.data(), masters.data(),
                     weights.data(), shifts.data()),
          count, unknowns, fixed};
}

// Any numbers will do that have the symmetry of a rule under reflection.
Numbers MakeRule(Trial& trial, int nodes, int points) {
  Numbers rule;
  for (const auto& [count, low, sign] :
       {std::array{points, 0, 1}, {points * points, -1, -1}, {points * nodes, -1, 1}}) {
    const Numbers half = trial.Random(count, low < 0 ? -1 : 0.5, 1);
    for (int k = 0; k < count; ++k) rule.push_back(half[k] + sign * half[count - 1 - k]);
  }
  return rule;
}

struct Form {
  int degree;
  pf_scalar scalar;
  bool gauss, skewed, stiffness = true, spinors = false;
};

void Cells(Trial& trial, Form form) {
  const auto [space, cells, unknowns, fixed] = MakeMesh(trial, form.degree);
  const int points = form.degree + 1 + form.gauss;
  const Numbers rule = MakeRule(trial, form.degree + 1, points), scales = trial.Random(unknowns, 0.5, 1);
  const Numbers coefficients = trial.Random(form.gauss ? cells * points * points * points : unknowns);
  Numbers metrics = trial.Random(6 * cells);
  for (std::size_t at = 0; at < metrics.size(); ++at) metrics[at] *= at % 6 < 3 || form.skewed;
  const double angles[3] = {0.7, -1.1, 0.3};
  if (form.spinors) {
    const Numbers field = trial.Random(3 * coefficients.size());
    const pf_handle matrix =
        trial.Make(pf_spinor_operator_create, space, rule.data(), form.stiffness ? metrics.data() : nullptr,
                   coefficients.data(), field.data(), form.degree == 2 ? nullptr : scales.data(), angles);
    return Steps(trial, matrix, form.scalar, unknowns, unknowns + fixed, trial.Size(form.degree < 3 ? 10 : 2, 32));
  }
  const pf_handle matrix =
      trial.Make(pf_cell_operator_create, space, points, rule.data(), form.stiffness ? metrics.data() : nullptr,
                 form.degree == 3 ? nullptr : coefficients.data(), form.degree % 3 == 2 ? nullptr : scales.data(),
                 PartsOf(form.scalar) == 2 ? angles : nullptr);
  Steps(trial, matrix, form.scalar, unknowns, unknowns + fixed, trial.Size(form.degree < 6 ? 3 : 1, 32));
}

void CellProducts(Trial& trial, int order) {
  const int32_t counts[3] = {trial.Size(3, 2000), trial.Size(4, 2000), 9}, points = order * order * order;
  std::vector<int32_t> starts{0}, products;
  for (int target = 0; target < counts[0]; ++target) {
    for (int k = 0; k < trial.Size(1, 60) * (target % 3 + 1) - 1; ++k) {
      products.insert(products.end(),
                      {trial.Below(counts[1]), trial.Below(9), trial.Below(9), trial.Below(9), trial.Below(2)});
    }
    starts.push_back(products.size() / 5);
  }
  const Numbers entries = trial.Random(9 * 16 * order * order), weights = trial.Random(32);
  const std::vector<float> panels(entries.begin(), entries.end());
  const pf_handle sum =
      trial.Make(pf_cell_products_create, trial.device, order, counts, starts.data(), products.data(), panels.data());
  const pf_handle x = trial.RandomBlock(PF_REAL64, counts[1] * points, 2);
  const pf_handle y = trial.RandomBlock(PF_REAL64, counts[0] * points, 2);
  trial.Measure([&] { Check(pf_cell_products_add(sum, weights.data(), weights.size(), x, y)); });
  trial.Keep(y);
}

}  // namespace

void AddOperatorCases(Cases& cases) {
  for (const pf_scalar scalar : kScalars) {
    const auto add = [&](const std::string& family, const std::string& more, std::function<void(Trial&)> run) {
      cases.push_back({family + ": " + NameOf(scalar) + more, IsSingle(scalar), run});
    };
    const bool complex = PartsOf(scalar) == 2;
    add("sparse", ", width 19", [=](Trial& trial) { Sparse(trial, scalar, complex, 19, 14); });
    add("sparse", ", long rows", [=](Trial& trial) { Sparse(trial, scalar, complex, 1, 90); });
    if (complex) add("sparse", ", real matrix", [=](Trial& trial) { Sparse(trial, scalar, false, 3, 14); });
    add("dense", "", [=](Trial& trial) { Dense(trial, scalar, complex); });
    add("tensor map", "", [=](Trial& trial) { Tensor(trial, scalar); });
    add("projectors", "", [=](Trial& trial) { Nonlocal(trial, scalar, false); });
    if (complex) add("projectors", ", spinors", [=](Trial& trial) { Nonlocal(trial, scalar, true); });
    add("fast diagonalisation", "", [=](Trial& trial) { FastDiagonalisation(trial, scalar); });
  }
  for (const int order : {3, 4, 5, 6, 7}) {
    cases.push_back(
        {"cell products: order " + std::to_string(order), true, [=](Trial& trial) { CellProducts(trial, order); }});
  }
  const auto add = [&](Form form) {
    cases.push_back({"cells: " + NameOf(form.scalar) + ", degree " + std::to_string(form.degree) +
                         (form.gauss ? ", Gauss" : "") + (form.skewed ? ", skewed" : "") +
                         (form.stiffness ? "" : ", mass") + (form.spinors ? ", spinors" : ""),
                     IsSingle(form.scalar), [=](Trial& trial) { Cells(trial, form); }});
  };
  // Each degree meets all four forms and all four scalars, and each rule in both precisions.
  for (const int degree : {4, 1, 2, 3, 5, 6, 7, 8}) {
    for (int k = 0; k < 4; ++k) add({degree, kScalars[(k + degree % 2 * 2) % 4], k >= 2, (k + degree / 2) % 2 == 1});
  }
  add({2, PF_REAL64, true, false, false});
  add({2, PF_REAL64, false, false, false});
  add({2, PF_COMPLEX128, true, false, false, true});
  add({2, PF_COMPLEX64, true, true, true, true});
  add({6, PF_COMPLEX64, true, false, true, true});
  add({8, PF_COMPLEX128, true, true, true, true});
}

}  // namespace pafnuty::parity
