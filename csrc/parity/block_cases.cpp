#include "pafnuty_ranks.h"
#include "parity/trial.h"

namespace pafnuty::parity {
namespace {

void Vectors(Trial& trial, pf_scalar scalar, int width) {
  const int rows = trial.Size(width == 1 ? 9001 : 301, 4'000'003 / width), length = 3 * width * PartsOf(scalar);
  const auto other = static_cast<pf_scalar>(scalar ^ 1);
  pf_handle blocks[3];
  for (pf_handle& block : blocks) block = trial.RandomBlock(scalar, rows, width);
  const pf_handle y = trial.RandomBlock(scalar, rows, width), scaled = trial.RandomBlock(scalar, rows, width);
  const pf_handle wider = trial.RandomBlock(scalar, rows, width + 3), scales = trial.RandomBlock(PF_REAL64, rows, 1);
  // The other precision is only read, so that its rounding is the same on both devices.
  const pf_handle foreign = trial.RandomBlock(other, rows, width + 1);
  const Numbers factors = trial.Random(length);
  Numbers products(length);
  trial.Measure([&] {
    Check(pf_block_combine(blocks, 3, y, factors.data(), length));
    Check(pf_block_dots(blocks, 3, y, products.data(), length));
    Check(pf_block_scale_rows(scales, y, scaled));
    Check(pf_block_copy_columns(y, 0, wider, 1, factors.data(), width, 0));
    Check(pf_block_copy_columns(foreign, 1, wider, 2, factors.data(), width, 1));
    Check(pf_block_randomise(wider, width + 2, 7));
  });
  trial.Keep(products);
  for (const pf_handle block : {y, scaled, wider}) trial.Keep(block);
}

void Subspace(Trial& trial, pf_scalar scalar, int width, bool mixed) {
  const int rows = trial.Size(601, 200'003), count = (width + 1) / 2, parts = PartsOf(scalar);
  const pf_handle x = trial.RandomBlock(scalar, rows, width), y = trial.RandomBlock(scalar, rows, width);
  const Numbers matrix = trial.Random(width * width * parts);
  Numbers overlap(matrix.size()), cross(count * width * parts), columns(std::size_t{1} * rows * count * parts);
  trial.Measure([&] {
    Check(pf_block_gram(x, width, x, 1, overlap.data(), overlap.size()));
    Check(pf_block_gram(x, count, y, 0, cross.data(), cross.size()));
    Check(pf_block_add_product(x, count, matrix.data(), cross.size(), y));
    Check(pf_block_rotate(x, matrix.data(), matrix.size(), mixed));
  });
  for (const Numbers& numbers : {overlap, cross}) trial.Keep(numbers);
  if (!IsSingle(scalar))
    Check(pf_block_read_columns(y, count, 0.5, columns.data(), columns.size())), trial.Keep(columns);
  for (const pf_handle block : {x, y}) trial.Keep(block);
}

void Lookups(Trial& trial) {
  const int rows = trial.Size(1001, 4'000'003), octaves = 5, split = 3;
  const pf_handle table = trial.RandomBlock(PF_REAL64, octaves << split, 4), x = trial.RandomBlock(PF_REAL64, rows, 1);
  const pf_handle values = trial.RandomBlock(PF_REAL64, rows, 1), sums = trial.RandomBlock(PF_REAL64, rows, 1);
  trial.Measure([&] {
    Check(pf_block_lookup(table, 1 - octaves, split, 0, x, nullptr, values, 0));
    Check(pf_block_lookup(table, 1 - octaves, split, 1, x, values, sums, 1));
  });
  for (const pf_handle block : {values, sums}) trial.Keep(block);
}

void Rows(Trial& trial, pf_scalar scalar) {
  const int rows = trial.Size(300, 300'000), third = rows / 3;
  const int32_t counts[] = {2, 3}, runs[] = {third, 2 * third, 0, 7, 0, third, third + 5, 7, 2 * third, third},
                shares[] = {1, 6};
  const pf_handle near = trial.RandomBlock(scalar, rows, 8), far = trial.RandomBlock(scalar, rows, 5);
  const pf_handle plan = trial.Make(pf_rows_create, trial.device, nullptr, counts, runs);
  trial.Measure([&] {
    Check(pf_rows_start(plan, near, far, 0, 0, shares, 0)), Check(pf_rows_finish(plan));
    Check(pf_rows_start(plan, far, near, 1, 1, shares, 0)), Check(pf_rows_finish(plan));
  });
  for (const pf_handle block : {near, far}) trial.Keep(block);
}

}  // namespace

void AddBlockCases(Cases& cases) {
  for (const pf_scalar scalar : kScalars) {
    for (const int width : {5, 1, 37}) {
      cases.push_back({"vectors: " + NameOf(scalar) + ", width " + std::to_string(width), IsSingle(scalar),
                       [=](Trial& trial) { Vectors(trial, scalar, width); }});
    }
  }
  cases.push_back({"vectors: a tabulated function", false, Lookups});
  for (const pf_scalar scalar : {PF_REAL64, PF_COMPLEX64}) {
    cases.push_back(
        {"vectors: moved rows, " + NameOf(scalar), IsSingle(scalar), [=](Trial& trial) { Rows(trial, scalar); }});
  }
  for (const pf_scalar scalar : kScalars) {
    for (const bool mixed : {false, true}) {
      if (mixed && IsSingle(scalar)) continue;
      const int width = mixed || IsSingle(scalar) ? 3 : 70 / PartsOf(scalar);
      cases.push_back({"subspace: " + NameOf(scalar) + (mixed ? ", mixed" : ""), mixed || IsSingle(scalar),
                       [=](Trial& trial) { Subspace(trial, scalar, width, mixed); }});
    }
  }
}

}  // namespace pafnuty::parity
