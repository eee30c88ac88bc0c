// Turns the operations on a Tape into a Program.
#include <algorithm>
#include <array>
#include <utility>

#include "core/expression/tape.h"

namespace leastaction {

class Tape::Compiler {
 public:
  Compiler(const std::vector<Entry>& entries, std::span<const Value> outputs)
      : entries_(entries),
        outputs_(outputs),
        readers_(entries.size()),
        slots_(entries.size(), kNone) {
    CountReaders();
  }

  Program Run() {
    PlaceLeaves();
    const std::vector<Program::Instruction> copies = PlaceOutputs();
    first_scratch_ = program_.registers;
    std::vector<Operation> operations;
    for (Value i = entries_.size(); i-- > 0;) {
      if (readers_[i] > 0 && !entries_[i].is_leaf()) operations.push_back(Fused(i));
    }
    std::ranges::reverse(operations);
    PairWaves(operations);
    program_.instructions.reserve(operations.size() + copies.size());
    for (const Operation& op : operations) Emit(op);
    program_.instructions.insert(program_.instructions.end(), copies.begin(), copies.end());
    return std::move(program_);
  }

 private:
  struct Operation {
    Code code;
    Value result;
    std::array<Value, 3> operands;
    size_t count;
    Value cosine = kNone;
  };

  void CountReaders() {
    for (const Value output : outputs_) ++readers_[output];
    for (Value i = entries_.size(); i-- > 0;) {
      if (readers_[i] == 0 || entries_[i].is_leaf()) continue;
      ++readers_[entries_[i].left];
      ++readers_[entries_[i].right];
    }
  }

  void PlaceLeaves() {
    for (const Code leaf : {Code::kConstant, Code::kInput}) {
      for (Value i = 0; i < entries_.size(); ++i) {
        if (readers_[i] == 0 || entries_[i].code != leaf) continue;
        slots_[i] = program_.registers++;
        if (leaf == Code::kConstant) {
          program_.constants.push_back(entries_[i].constant);
        } else {
          program_.used_inputs.push_back(Variable::FromId(static_cast<int>(entries_[i].constant)));
        }
      }
    }
  }

  // An output is computed in place. One that already has a place is copied, by what this returns.
  std::vector<Program::Instruction> PlaceOutputs() {
    std::vector<Program::Instruction> copies;
    for (const Value output : outputs_) {
      const uint32_t slot = program_.registers++;
      if (const uint32_t known = slots_[output]; known != kNone) {
        copies.push_back({Code::kCopy, slot, known, known, known});
      } else {
        slots_[output] = slot;
      }
    }
    program_.output_count = outputs_.size();
    return copies;
  }

  // A sum takes in a product that nothing else reads, which saves a pass over memory.
  Operation Fused(Value i) {
    const auto [code, left, right, unused] = entries_[i];
    for (const auto& [product, other] : {std::pair(right, left), std::pair(left, right)}) {
      const bool alone = entries_[product].code == Code::kMul && readers_[product] == 1;
      if (!alone || (code != Code::kAdd && code != Code::kSub)) continue;
      readers_[product] = 0;
      const Code difference = product == right ? Code::kNegMulAdd : Code::kMulSub;
      return {code == Code::kAdd ? Code::kMulAdd : difference,
              i,
              {entries_[product].left, entries_[product].right, other},
              3};
    }
    return {code, i, {left, right, right}, 2};
  }

  // The sine and cosine of one angle are made together, where the earlier of them stood.
  void PairWaves(std::vector<Operation>& operations) {
    std::vector<Operation*> waves;
    for (Operation& op : operations) {
      if (op.code != Code::kSin && op.code != Code::kCos) continue;
      const Value angle = op.operands[0];
      const auto twin =
          std::ranges::find(waves, angle, [](const Operation* o) { return o->operands[0]; });
      if (twin == waves.end()) {
        waves.push_back(&op);
        continue;
      }
      Operation& first = **twin;
      first.cosine = op.code == Code::kCos ? op.result : std::exchange(first.result, op.result);
      first.code = Code::kSinCos;
      readers_[angle] -= std::exchange(op.count, 0);
    }
    std::erase_if(operations, [](const Operation& op) { return op.count == 0; });
  }

  // Reusing registers keeps a batch inside the cache.
  uint32_t Place(Value value) {
    if (slots_[value] != kNone) return slots_[value];
    if (free_.empty()) free_.push_back(program_.registers++);
    slots_[value] = free_.back();
    free_.pop_back();
    return slots_[value];
  }

  void Emit(const Operation& op) {
    for (const Value operand : std::span(op.operands).first(op.count)) {
      if (--readers_[operand] == 0 && slots_[operand] >= first_scratch_)
        free_.push_back(slots_[operand]);
    }
    program_.instructions.push_back(
        {op.code, Place(op.result), slots_[op.operands[0]], slots_[op.operands[1]],
         op.cosine != kNone ? Place(op.cosine) : slots_[op.operands[2]]});
  }

  const std::vector<Entry>& entries_;
  std::span<const Value> outputs_;
  std::vector<uint32_t> readers_, slots_, free_;
  uint32_t first_scratch_ = 0;
  Program program_;
};

Program Tape::Compile(std::span<const Value> outputs) const {
  return Compiler(entries_, outputs).Run();
}

}  // namespace leastaction
