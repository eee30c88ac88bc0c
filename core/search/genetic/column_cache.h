#pragma once

#include <algorithm>
#include <mutex>
#include <unordered_map>

#include "core/estimate/weak_form.h"

namespace leastaction {

// Columns by canonical term. Thread-safe; a column is the same whoever builds it.
class ColumnCache {
 public:
  explicit ColumnCache(const WeakForm& form) : form_(form) {}

  ColumnPtr Get(const Expr& shape) {
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = columns_.find(shape); found != columns_.end()) return found->second;
    }
    ColumnPtr column = form_.Build({TermKind::kLagrangian, shape});
    const std::lock_guard lock(mutex_);
    if (columns_.size() * form_.coordinates() > 8000) columns_.clear();
    return columns_.try_emplace(shape, std::move(column)).first->second;
  }

 private:
  // Equal expressions can still differ in which of their constants may be tuned.
  struct Same {
    bool operator()(const Expr& a, const Expr& b) const {
      return a == b && std::ranges::equal(a.nodes(), b.nodes(), {}, &Node::tunable, &Node::tunable);
    }
  };
  const WeakForm& form_;
  std::mutex mutex_;
  std::unordered_map<Expr, ColumnPtr, std::hash<Expr>, Same> columns_;
};

}  // namespace leastaction
