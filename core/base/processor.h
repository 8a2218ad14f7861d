#pragma once

#include <string>

namespace pipewave {

// The instruction set that the kernels use here, such as "AVX2". Results are the same bytes on
// processors of one kind.
std::string ProcessorKind();

// While one lives, this thread treats denormal numbers as zero. A Gaussian's tails are full of
// them, and they are a hundred times slower than other numbers.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  unsigned saved_ = 0;
};

}  // namespace pipewave
