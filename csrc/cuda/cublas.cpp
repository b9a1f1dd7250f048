#include "cuda/cublas.h"

#include <cuda_runtime.h>
#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>

#include "cuda/runtime.h"

namespace pafnuty::cuda {
namespace {

// cublasStatus_t and cublasOperation_t are enumerations. Success is 0; so is CUBLAS_OP_N, and CUBLAS_OP_T is 1.
// A new handle reads alpha and beta from the host, and keeps single precision's full mantissa.
template <class Real>
using GemmFunction = int(void* handle, int transa, int transb, int m, int n, int k, const Real* alpha, const Real* a,
                         int lda, const Real* b, int ldb, const Real* beta, Real* c, int ldc);
constexpr int kAllocationFailed = 3;

struct Cublas {
  Cublas() {
    const char* chosen = std::getenv("PAFNUTY_CUBLAS");
    const std::string name = chosen ? chosen : "libcublas.so." + std::to_string(CUDART_VERSION / 1000);
    void* library = name == "none" ? nullptr : dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (library && Start(library)) return;
    handle = nullptr;
    if (chosen && name != "none") throw std::runtime_error("PAFNUTY_CUBLAS names no cuBLAS that works: " + name);
  }

  bool Start(void* library) {
    const auto create = reinterpret_cast<int (*)(void**)>(dlsym(library, "cublasCreate_v2"));
    const auto set_stream = reinterpret_cast<int (*)(void*, cudaStream_t)>(dlsym(library, "cublasSetStream_v2"));
    for_float = dlsym(library, "cublasSgemm_v2");
    for_double = dlsym(library, "cublasDgemm_v2");
    return create && set_stream && for_float && for_double && create(&handle) == 0 &&
           set_stream(handle, HandleOf(Stream::kMain)) == 0;
  }

  void *handle = nullptr, *for_float = nullptr, *for_double = nullptr;
};

const Cublas& TheCublas() {
  static const Cublas cublas;
  return cublas;
}

}  // namespace

bool HasCublas() { return TheCublas().handle != nullptr; }

// cuBLAS stores by columns, where this is the product of the transposes in the other order.
template <class Real>
void CublasGemm(const Product<Real>& product) {
  const auto& [rows, columns, depth, a, b, c, stride] = product;
  const Cublas& cublas = TheCublas();
  const auto gemm = reinterpret_cast<GemmFunction<Real>*>(sizeof(Real) == 4 ? cublas.for_float : cublas.for_double);
  const Real one = 1, zero = 0;
  // It makes the GPU this thread's current one.
  HandleOf(Stream::kMain);
  const int status = gemm(cublas.handle, b.transposed, a.transposed, columns, rows, depth, &one, b.data, b.stride,
                          a.data, a.stride, &zero, c, stride);
  if (status == kAllocationFailed) Check(cudaErrorMemoryAllocation);
  if (status != 0) throw std::runtime_error("cuBLAS failed with status " + std::to_string(status));
  CountLaunch();
}

template void CublasGemm(const Product<float>&);
template void CublasGemm(const Product<double>&);

}  // namespace pafnuty::cuda
