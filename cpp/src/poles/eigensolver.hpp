#pragma once

#include <vector>

#include "dsp/product.hpp"
#include "poles/lanes.hpp"

namespace eupnea::lanes {

/// Eigenvalues of a Hermitian matrix in each lane, by Householder reflections and the QL algorithm. The eigenvectors
/// stay in factored form, since only a few vectors are ever taken to their basis and back.
class Eigensolver {
 public:
  explicit Eigensolver(Index size);

  /// Fill its lower triangle, with a trace of about one, before each `solve`.
  Rows<Value> matrix() { return {matrix_.data(), size_}; }
  void solve();

  /// In no order.
  const std::vector<Real>& values() const { return diagonal_; }
  void to_eigenbasis(std::vector<Value>& vector);
  void from_eigenbasis(std::vector<Value>& vector);

 private:
  void eliminate_column(Index column);
  void reflect(Index column, std::vector<Value>& vector) const;
  Real sweep(Index first);

  Index size_;
  std::vector<Value> matrix_, reflectors_, phases_, scratch_;
  std::vector<Real> reflector_scales_, diagonal_, off_diagonal_, rotations_;
};

}  // namespace eupnea::lanes
