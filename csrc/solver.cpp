#include "poslp/solver.hpp"

#include <numeric>

#include "model/validate.hpp"
#include "solve.hpp"
#include "support/message.hpp"

namespace poslp {

using namespace detail;

namespace {

enum class Kind { packing, covering, general };

// Per row or per column. A vector that the problem lacks is empty.
struct Axis {
  Vector first, second;  // rows: the lower and upper bound; columns: the cost and upper bound
  Vector last_answer;

  Axis joined(Axis more) const {
    more.last_answer.assign(
        last_answer.empty() ? 0 : std::max(more.first.size(), more.second.size()), 0.0);
    for (const auto part : {&Axis::first, &Axis::second, &Axis::last_answer}) {
      (more.*part).insert((more.*part).begin(), (this->*part).begin(), (this->*part).end());
    }
    return more;
  }

  Axis subset(std::span<const Index> kept) const {
    return {gathered(first, kept), gathered(second, kept), gathered(last_answer, kept)};
  }
};

Buffer<Index> all_but(const char* name, Index count, std::span<const std::int64_t> removed) {
  Buffer<Index> kept(count);
  std::iota(kept.begin(), kept.end(), 0);
  for (std::size_t k = 0; k < removed.size(); ++k) {
    if (removed[k] < 0 || removed[k] >= count) {
      refuse(name, "[", k, "] is ", removed[k], ", but there are ", count, " ", name);
    }
    if (std::exchange(kept[removed[k]], -1) < 0) refuse(name, "[", k, "] repeats ", removed[k]);
  }
  std::erase(kept, -1);
  return kept;
}

}  // namespace

struct Solver::State {
  Kind kind;
  Matrix matrix;
  Axis rows = {}, columns = {};
  bool keeps_shape = false;  // since the last answer

  State(Kind problem_kind, const Matrix& A, const RowBounds& bounds, Values c, Values upper)
      : kind(problem_kind), matrix(A) {
    rows = checked_rows(bounds, A.rows());
    columns = checked_columns(c, upper, A.cols());
    keep(all_but("rows", storage().rows(), {}), all_but("columns", storage().cols(), {}));
  }

  const SparseMatrix& storage() const { return *Access::storage(matrix); }

  Axis checked_rows(const RowBounds& bounds, std::int64_t count) const {
    if (kind == Kind::general) {
      Axis axis{
          copy_or(bounds.lower, count, -kInfinity), copy_or(bounds.upper, count, kInfinity), {}};
      check_row_bounds(axis.first, axis.second, count);
      return axis;
    }
    const bool is_packing = kind == Kind::packing;
    if (!(is_packing ? bounds.lower : bounds.upper).empty()) {
      refuse("the rows of a ",
             is_packing ? "packing LP have no lower" : "covering LP have no upper", " bounds");
    }
    check_vector("b", is_packing ? bounds.upper : bounds.lower, count, Allowed::finite_nonnegative);
    return {copy_of(bounds.lower), copy_of(bounds.upper), {}};
  }

  Axis checked_columns(Values c, Values upper, std::int64_t count) const {
    check_vector("c", c, count,
                 kind == Kind::general ? Allowed::finite : Allowed::finite_nonnegative);
    if (!upper.empty()) check_vector("upper", upper, count, Allowed::nonnegative);
    return {copy_of(c), copy_or(upper, count, kInfinity), {}};
  }

  void keep(std::span<const Index> kept_rows, std::span<const Index> kept_columns) {
    Axis new_rows = rows.subset(kept_rows), new_columns = columns.subset(kept_columns);
    Access::replace(matrix, storage().submatrix(Workers(0), kept_rows, kept_columns));
    rows = std::move(new_rows);
    columns = std::move(new_columns);
    keeps_shape = false;
  }

  void append(Layout lines, const Matrix& more, Axis& axis, const Axis& more_axis) {
    Axis joined = axis.joined(more_axis);
    Access::replace(matrix, storage().joined(Workers(0), lines, *Access::storage(more)));
    axis = std::move(joined);
    keeps_shape = false;
  }
};

Solver::Solver(const Packing& p)
    : state_(std::make_unique<State>(Kind::packing, p.A, RowBounds{.upper = p.b}, p.c, p.upper)) {}

Solver::Solver(const Covering& p)
    : state_(std::make_unique<State>(Kind::covering, p.A, RowBounds{.lower = p.b}, p.c, p.upper)) {}

Solver::Solver(const General& p)
    : state_(std::make_unique<State>(Kind::general, p.A, RowBounds{p.row_lower, p.row_upper}, p.c,
                                     p.upper)) {}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

std::int64_t Solver::rows() const { return state_->matrix.rows(); }
std::int64_t Solver::cols() const { return state_->matrix.cols(); }

Result Solver::solve(const Options& given) {
  auto& [kind, A, rows, columns, keeps_shape] = *state_;
  Options options = given;
  if (options.warm_x.empty() && options.warm_y.empty()) {
    options.warm_x = columns.last_answer;
    options.warm_y = rows.last_answer;
  }
  const Values c = columns.first, upper = columns.second;
  Iterate last;
  Context context;
  context.last_iterate = &last;
  context.keeps_shape = keeps_shape;
  Result result =
      kind == Kind::packing ? detail::solve(Packing{A, rows.second, c, upper}, options, context)
      : kind == Kind::covering
          ? detail::solve(Covering{A, rows.first, c, upper}, options, context)
          : detail::solve(General{A, rows.first, rows.second, c, upper}, options, context);
  // A proof is a direction, not a place to start from; and a method that stopped short may have
  // been further from the optimum than its best answer.
  if (result.status != Status::infeasible && result.status != Status::unbounded) {
    const bool is_optimal = result.status == Status::optimal;
    columns.last_answer = is_optimal ? std::move(last.x) : copy_of(result.x);
    rows.last_answer = is_optimal ? std::move(last.y) : copy_of(result.y);
    keeps_shape = true;
  }
  return result;
}

void Solver::set_row_bounds(const RowBounds& bounds) {
  Axis& axis = state_->rows;
  Axis checked = state_->checked_rows({bounds.lower.empty() ? Values(axis.first) : bounds.lower,
                                       bounds.upper.empty() ? Values(axis.second) : bounds.upper},
                                      rows());
  axis.first = std::move(checked.first);
  axis.second = std::move(checked.second);
}

void Solver::set_costs(std::span<const double> c) {
  state_->columns.first = state_->checked_columns(c, {}, cols()).first;
}

void Solver::set_upper(std::span<const double> upper) {
  state_->columns.second = state_->checked_columns(state_->columns.first, upper, cols()).second;
}

void Solver::add_rows(const Matrix& more, const RowBounds& bounds) {
  if (more.cols() != cols())
    refuse("the new rows have ", more.cols(), " columns, but ", cols(), " are needed");
  state_->append(Layout::csr, more, state_->rows, state_->checked_rows(bounds, more.rows()));
}

void Solver::add_columns(const Matrix& more, std::span<const double> c,
                         std::span<const double> upper) {
  if (more.rows() != rows())
    refuse("the new columns have ", more.rows(), " rows, but ", rows(), " are needed");
  state_->append(Layout::csc, more, state_->columns,
                 state_->checked_columns(c, upper, more.cols()));
}

void Solver::remove_rows(std::span<const std::int64_t> removed) {
  const SparseMatrix& A = state_->storage();
  state_->keep(all_but("rows", A.rows(), removed), all_but("columns", A.cols(), {}));
}

void Solver::remove_columns(std::span<const std::int64_t> removed) {
  const SparseMatrix& A = state_->storage();
  state_->keep(all_but("rows", A.rows(), {}), all_but("columns", A.cols(), removed));
}

}  // namespace poslp
