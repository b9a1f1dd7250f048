#include "fem/tensor_map.h"

#include <algorithm>

namespace pafnuty {
namespace {

struct TensorForm : OperatorOf<TensorForm> {
  std::shared_ptr<TensorKernels> map;
  std::shared_ptr<Block> weights;

  template <class Real>
  void Run(const Step<Real>& step) {
    StartSum(step);
    map->AddForm(step, weights->Data<double>());
  }
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_tensor_create(pf_handle device, const int32_t outer[3], const int32_t inner[3], const double* matrices,
                           int32_t rows, const int32_t* sources, const double* factors, int32_t complex,
                           pf_handle* result) {
  return Guarded([&] {
    Require(outer && inner && matrices && !sources == !factors, "an array is missing");
    TensorMap map;
    map.device = From<Device>(device);
    for (int axis = 0; axis < 3; ++axis) {
      Require(std::min(outer[axis], inner[axis]) > 0 && std::max(outer[axis], inner[axis]) < (1 << 15),
              "an axis is empty or too long");
      const std::size_t size = (map.outer[axis] = outer[axis]) * (map.inner[axis] = inner[axis]);
      map.matrices[axis] = Coefficients(matrices, size);
      matrices += size;
    }
    Require(map.Room() < 1u << 31, "the grid has too many points");
    map.rows = sources ? std::max(rows, 0) : map.Entries();
    if (sources) {
      map.sources.assign(sources, sources + map.Entries());
      Require(std::ranges::all_of(map.sources, [&](std::size_t row) { return row < map.rows; }),
              "a row is out of range");
      map.is_complex = complex;
      map.factors = Coefficients(factors, map.Entries() * (complex ? 2 : 1));
    }
    const bool on_gpu = map.device->on_gpu;
    Return(on_gpu ? cuda::MakeTensorMap(std::move(map)) : MakeHostTensorMap(std::move(map)), result);
  });
}

pf_status pf_tensor_apply(pf_handle handle, pf_handle x, pf_handle y, int32_t transposed) {
  return Guarded([&] {
    TensorKernels& map = *From<TensorKernels>(handle);
    Require(map.sources.empty() && From<Block>(x) != From<Block>(y), "the map must be plain, and the blocks distinct");
    map.Apply(BlockOn(*map.device, x).Doubles(transposed ? map.Points() : map.Entries(), 1),
              BlockOn(*map.device, y).Doubles(transposed ? map.Entries() : map.Points(), 1), transposed);
  });
}

pf_status pf_tensor_factor(pf_handle handle, int32_t axis, const double* first, const double* second) {
  return Guarded([&] {
    Require(axis >= 0 && axis < 3 && first && second, "there must be an axis and two matrices");
    From<TensorKernels>(handle)->Factor(axis, first, second);
  });
}

pf_status pf_tensor_form_create(pf_handle map, pf_handle weights, pf_handle* result) {
  return Guarded([&] {
    const auto form = std::make_shared<TensorForm>();
    form->map = From<TensorKernels>(map);
    Require(!form->map->sources.empty(), "the map has no sources");
    form->device = form->map->device;
    BlockOn(*form->device, weights).Doubles(form->map->Points(), 1);
    form->weights = From<Block>(weights);
    form->rows = form->columns = form->map->rows;
    form->is_complex = form->map->is_complex;
    Return(form, result);
  });
}

pf_status pf_tensor_add_products(pf_handle handle, pf_handle x_handle, pf_handle y_handle, const double* factors,
                                 int32_t length, pf_handle sums_handle) {
  return Guarded([&] {
    TensorKernels& map = *From<TensorKernels>(handle);
    Block &x = BlockOn(*map.device, x_handle), &y = BlockOn(*map.device, y_handle),
          &sums = BlockOn(*map.device, sums_handle);
    Require(!map.sources.empty() && x.IsLike(y) && !x.IsSingle() && x.rows == map.rows &&
                (x.IsComplex() || !map.is_complex),
            "the blocks do not fit the map");
    Require(factors && std::size_t(length) == sums.width * x.width, "there must be a factor for each vector and sum");
    std::vector<double> repeated(sums.width * x.Numbers());
    for (std::size_t at = 0; at < repeated.size(); ++at) repeated[at] = factors[x.IsComplex() ? at / 2 : at];
    map.AddProducts(x.Data<double>(), y.Data<double>(), x.Numbers(), repeated, sums.Doubles(map.Points(), sums.width));
  });
}
