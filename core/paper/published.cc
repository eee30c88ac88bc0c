#include "core/paper/published.h"

namespace leastaction {

WeakFit AsWeakFit(const WeakForm& form, std::vector<Term> terms) {
  WeakFit fit = FromTerms(form, terms);
  terms = fit.Terms();
  // The score ignores the sign of each uncoupled part.
  for (const uint32_t part : UncoupledParts(terms, form.coordinates())) {
    double mass = 0;
    for (size_t k = 0; k < terms.size(); ++k) {
      for (const TermColumn::MassEntry& entry : fit.columns[k]->mass) {
        if (entry.row == entry.column && (part >> entry.row & 1) != 0)
          mass += fit.coefficients[k] * Mean(entry.values);
      }
    }
    for (size_t k = 0; k < terms.size(); ++k) {
      if (mass < 0 && (fit.columns[k]->coordinates & part) != 0) fit.coefficients[k] *= -1;
    }
  }
  fit.loss = LossOf(form, fit);
  return fit;
}

}  // namespace leastaction
