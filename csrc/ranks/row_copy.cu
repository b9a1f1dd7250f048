#include "cuda/kernel.cuh"
#include "cuda/workspace.h"
#include "ranks/row_copy.h"

namespace pafnuty::cuda {
namespace {

template <class Real>
void Copy(const RowCopy<Real>& copy, Message message) {
  Workspace workspace;
  const std::size_t count = copy.rows * copy.width;
  RowCopy<Real> staged = copy;
  staged.runs = workspace.Copy(copy.runs, copy.run_count);
  if (message == Message::kFrom) staged.from = workspace.Copy(copy.from, count);
  if (message == Message::kTo) staged.to = workspace.Take<Real>(count);
  ForEach(count, staged);
  if (message == Message::kTo) Download(copy.to, staged.to, count * sizeof(Real));
}

}  // namespace

void CopyRows(const RowCopy<float>& copy, Message message) { Copy(copy, message); }
void CopyRows(const RowCopy<double>& copy, Message message) { Copy(copy, message); }

}  // namespace pafnuty::cuda
