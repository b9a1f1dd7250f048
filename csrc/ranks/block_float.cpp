#include "ranks/block_float.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>

namespace pafnuty {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr int kBias = 127, kNotFinite = 255;
// Smaller numbers share this exponent, so that both scales are normal floats.
constexpr int kLeast = 16;

float PowerOfTwo(int exponent) { return std::bit_cast<float>(uint32_t(exponent + kBias) << 23); }

// With the stored exponent e, all four are below 2^(e - 126) in size. So a step of the integer is 2^(e - 123 - bits).
template <int kBits>
struct Coder {
  static constexpr int kEach = kBits - 2, kMiddle = 1 << (kEach - 1);

  static uint64_t Encode(const float (&four)[4]) {
    int exponent = kLeast;
    for (const float value : four) exponent = std::max<int>(exponent, std::bit_cast<uint32_t>(value) >> 23 & 255);
    if (exponent == kNotFinite) return kNotFinite;
    const float scale = PowerOfTwo(123 + kBits - exponent);
    uint64_t word = exponent;
    for (int k = 0; k < 4; ++k) {
      // A number just below a power of two would round out of range.
      word |= uint64_t(std::clamp(int(four[k] * scale + (kMiddle + 0.5f)), 1, 2 * kMiddle - 1)) << (8 + k * kEach);
    }
    return word;
  }

  static float Decode(uint64_t word, int k) {
    const int exponent = word & 255, integer = int(word >> (8 + k * kEach) & (2 * kMiddle - 1)) - kMiddle;
    return exponent == kNotFinite ? std::numeric_limits<float>::quiet_NaN()
                                  : integer * PowerOfTwo(exponent - 123 - kBits);
  }
};

// Calls visit(coder, the place of a code, the place of its first number, how many numbers it has).
template <int kBits = 8, class Visit>
void ForEachCode(const BlockFloat& format, Visit visit) {
  if constexpr (kBits < 16) {
    if (format.bits > kBits) return ForEachCode<kBits + 2>(format, visit);
  }
  const auto [rows, width, bits] = format;
  for (std::size_t row = 0; row < rows; row += 4) {
    for (std::size_t c = 0; c < width; ++c)
      visit(Coder<kBits>(), (row / 4 * width + c) * (kBits / 2), row * width + c, std::min<int>(4, rows - row));
  }
}

}  // namespace

void BlockFloat::Encode(const float* values, std::byte* code) const {
  ForEachCode(*this, [=, step = width]<int kBits>(Coder<kBits> coder, std::size_t to, std::size_t first, int count) {
    float four[4] = {};
    for (int k = 0; k < 4; ++k) four[k] = k < count ? values[first + k * step] : 0;
    const uint64_t word = coder.Encode(four);
    std::memcpy(code + to, &word, kBits / 2);
  });
}

void BlockFloat::Decode(const std::byte* code, float* values) const {
  ForEachCode(*this, [=, step = width]<int kBits>(Coder<kBits> coder, std::size_t from, std::size_t first, int count) {
    uint64_t word = 0;
    std::memcpy(&word, code + from, kBits / 2);
    for (int k = 0; k < count; ++k) values[first + k * step] = coder.Decode(word, k);
  });
}

}  // namespace pafnuty
