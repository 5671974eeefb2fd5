// A packed copy of a matrix that multiplies several times as fast as its lines do.
//
// The lines are cut into bands and the indices into panels. What a line has in one panel is stored
// as short runs with 16-bit positions, ordered by panel and then by length. So the part of the
// vector that is being read stays in cache, and every loop has a fixed length.
#pragma once

#include "sparse/lines.hpp"

namespace poslp::detail {

class Tiles {
 public:
  // Whether the copy would repay its memory. Told from the data alone.
  static bool suit(const Lines& lines);

  Tiles(const Workers& workers, const Lines& lines);

  int bands() const { return count_of(bands_); }
  // The lines of a band are those from first_line(band) to first_line(band + 1).
  Index first_line(int band) const { return first_line_[band]; }
  // Sets out[j] = line j . x for the band's lines. The bits do not depend on the cut into bands.
  void multiply(const Workers& workers, int band, const double* x, double* out) const;

 private:
  // Runs of one length in one panel.
  struct Batch {
    Index first_index, length;
    Offset runs;
  };

  struct Band {
    std::vector<Batch> batches;
    Buffer<std::uint16_t> positions;  // for each run, its line in the band and then its indices
    Vector values;                    // empty when every entry is 1
  };

  static Band pack(const Workers& workers, const Lines& lines, Index begin, Index end);

  std::vector<Index> first_line_;
  std::vector<Band> bands_;
};

}  // namespace poslp::detail
