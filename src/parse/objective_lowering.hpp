// Lowers the expressions of a typed objective, and keeps its long sums as loops.
#pragma once

#include "parse/index_forms.hpp"
#include "parse/lowering.hpp"
#include "parse/objective_formula.hpp"
#include "parse/objective_script.hpp"

namespace stepdyn::detail::inline parse {

/// The value of a long sum becomes a symbol, and its term is lowered once with a symbolic index.
/// Short sums are unrolled, and so are the terms at the ends of a sum that read outside x.
class ObjectiveLowering final : public Lowering {
 public:
  /// A sum of at most this many terms is faster without a loop.
  static constexpr std::size_t kShortSum = 8;
  /// The limit on the terms of one sum that are unrolled because they cannot be in a loop.
  static constexpr std::size_t kMaxUnrolled = 64;
  static constexpr std::size_t kMaxSumTerms = 20'000'000;
  static constexpr std::size_t kMaxSums = 256;
  static constexpr std::size_t kMaxLoopOperations = 20000;
  /// Parameters, sums and different expressions x[...], together.
  static constexpr std::size_t kMaxSymbols = 4096;

  /// Without a `size`, n is unknown, and an index may be as large as any n. The first two arguments
  /// must outlive this object.
  ObjectiveLowering(const ObjectiveScript& script, const std::vector<Parameter>& parameters,
                    std::optional<std::size_t> size);

  /// An object gives one function at most. The second of these ignores the boundary values.
  SumFunction function(const Syntax& tree);
  SumFunction function_of_parameters(const Syntax& tree);
  /// A program whose input is i.
  Program start_value(const Syntax& tree);
  /// The value of a constant expression. `what` names it in messages.
  double number(const Syntax& tree, const std::string& what);
  std::int64_t integer(const Syntax& tree, const std::string& what);
  /// Of the entries of x that have been read, counted from 1.
  [[nodiscard]] std::size_t largest_index() const { return largest_index_; }

 private:
  /// The value of an index, or of an argument of a definition.
  struct Binding {
    std::string name;
    Expr value;
  };
  /// A Sum whose term is still an expression in the symbols.
  struct Loop {
    Sum sum;
    /// One for each of the sum's entries.
    Exprs entry_symbols{};
    Expr index_symbol{};
    Expr term{};
    Expr value_symbol{};
  };

  std::optional<Expr> look_up(const Syntax& name) override;
  std::optional<Expr> call(const Syntax& function) override;
  [[nodiscard]] std::string undefined_name_message(const std::string& name) const override;

  Expr new_symbol(std::size_t column, const IndexForm& form = {});
  [[nodiscard]] const Binding* binding_of(const std::string& name) const;
  Expr expand(const Syntax& use, const ObjectiveStatement& definition);
  /// Whether the tree's value is the same wherever it is used.
  [[nodiscard]] bool is_closed(const Syntax& tree) const;

  Expr entry(const Syntax& subscript);
  Expr single_entry(std::int64_t index, const Syntax& subscript);
  [[nodiscard]] std::string describe_indices();

  Expr sum(const Syntax& tree);
  Expr term_at(const Syntax& tree, const Expr& index);
  Expr loop(const Syntax& tree, const Progression& index, std::size_t count);
  /// Whether a sum uses a value that differs between the terms of a loop around it.
  bool depends_on_loop(const Syntax& tree);
  [[nodiscard]] SumFunction assemble(const Expr& result) const;

  const ObjectiveScript& script_;
  const std::vector<Parameter>& parameters_;
  std::optional<std::size_t> size_;
  /// The last index inside x.
  std::int64_t last_index_;
  std::size_t largest_index_ = 0;

  IndexForms forms_;
  std::size_t symbol_count_ = 0;
  Exprs parameter_symbols_;
  std::map<std::int64_t, Expr> entry_symbols_;
  std::map<std::int64_t, Expr> boundary_values_;
  std::map<const Syntax*, Expr> closed_values_;

  std::vector<Binding> scope_;
  /// Where the bindings of the innermost definition begin. Of those before, only indices are seen.
  std::size_t frame_ = 0;
  std::vector<Loop> open_loops_;
  std::vector<Loop> loops_;
};

}  // namespace stepdyn::detail::inline parse
