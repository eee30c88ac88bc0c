#pragma once

#include <algorithm>
#include <mutex>
#include <unordered_map>

#include "core/estimate/weak/form.h"

namespace leastaction {

// Columns by canonical term. Thread-safe; a column is the same whoever builds it.
class ColumnCache {
 public:
  explicit ColumnCache(const WeakForm& form) : form_(form) {}

  ColumnPtr Get(const Term& term) {
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = columns_.find(term); found != columns_.end()) return found->second;
    }
    ColumnPtr column = form_.Build(term);
    const std::lock_guard lock(mutex_);
    if (columns_.size() * form_.coordinates() > 8000) columns_.clear();
    return columns_.try_emplace(term, std::move(column)).first->second;
  }

 private:
  struct Hash {
    size_t operator()(const Term& term) const { return term.shape.Hash(); }
  };
  // Equal shapes can still differ in which of their constants may be tuned.
  struct Same {
    bool operator()(const Term& a, const Term& b) const {
      return a.SameShape(b) && std::ranges::equal(a.shape.nodes(), b.shape.nodes(), {},
                                                  &Node::tunable, &Node::tunable);
    }
  };

  const WeakForm& form_;
  std::mutex mutex_;
  std::unordered_map<Term, ColumnPtr, Hash, Same> columns_;
};

}  // namespace leastaction
