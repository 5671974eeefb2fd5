// In a team, a member may be left without columns, while methods count on having one. It then gets
// a copy of another member's column, and hands the value back at the end.
#pragma once

#include "model/settle.hpp"

namespace poslp::detail {

class ColumnLoan {
 public:
  // Some member must have a column.
  ColumnLoan(const Workers& workers, const Program& program);

  const Program& program() const { return program_; }
  // Between x for the member's own columns and x for `program()`. An empty x stays empty only if
  // every member's is.
  Vector lend(const Workers& workers, Vector x) const;
  Vector settle_up(const Workers& workers, Vector x) const;

 private:
  Program program_;
  bool is_needed_ = false, is_lender_ = false, is_borrower_ = false;
  double most_ = kInfinity;  // the lender's upper bound
  Vector cost_, upper_;
};

}  // namespace poslp::detail
