// Feeds damaged text to the file readers, chiefly for the sanitizers to watch.
#include <random>

#include "check.hpp"
#include "files/edges.hpp"
#include "files/numbers.hpp"
#include "files/screen.hpp"

namespace {

using namespace poslp::files;

constexpr int kCases = 3000;

std::string damaged(std::mt19937& random, std::string text) {
  const Text marks = " \n\t-+.0129e:<=*$[\"{,\\\xff";
  for (auto edits = 1 + random() % 3; edits > 0; --edits) {
    const std::string piece = random() % 2
                                  ? std::string(random() % 2, marks[random() % marks.size()])
                                  : text.substr(random() % (text.size() + 1), random() % 16);
    const std::size_t at = random() % (text.size() + 1);
    text.replace(at, random() % 4, piece);
  }
  return text;
}

// `read` may throw FileError and nothing else. It must take some texts and refuse others.
template <class Read>
void fuzz(const std::string& sample, Read read) {
  read(sample);
  std::mt19937 random(1);
  int refused = 0;
  for (int k = 0; k < kCases; ++k) {
    const std::string text = damaged(random, sample);
    check::note(text);
    const std::vector<char> exact(text.begin(), text.end());  // no spare byte hides an overrun
    try {
      read(Text(exact.data(), exact.size()));
    } catch (const FileError&) {
      ++refused;
    }
  }
  CHECK(0 < refused && refused < kCases);
}

void screen(Screen& reader, Text text, const NameTable& lines, const NameTable& across) {
  reader.feed(text);
  reader.finish();
  CHECK(std::ssize(reader.offsets) == lines.size() + 1);
  CHECK(reader.offsets.back() == std::ssize(reader.values));
  for (const Index index : reader.indices) CHECK(0 <= index && index < across.size());
}

TEST(damaged_mps) {
  fuzz(
      "OBJSENSE MAX\nROWS\n N  o\n L  r 1\n E  s\nCOLUMNS\n M 'MARKER' 'INTORG'\n"
      "    x 1       r 1       2              s         1\n y o 1 s 1D2\nRHS\n b s 4\n"
      "RANGES\n s 1\nBOUNDS\n UP b y 3\n BV y\nENDATA",
      [](Text text) {
        const auto reader = mps_screen();
        screen(*reader, text, reader->columns, reader->rows);
      });
}

TEST(damaged_lp) {
  fuzz(
      "max\n o: 3 x + 2e1 y[a] - 1\nst\n r: x + y[a] <= 4\n 1 <= 2 * x\n + z <= 6\n"
      "bounds\n -inf <= x <= 3\n z free\nbin\n x\nsemi-continuous\nend",
      [](Text text) {
        const auto reader = lp_screen();
        screen(*reader, text, reader->rows, reader->columns);
      });
}

TEST(damaged_sets) {
  for (const bool by_column : {false, true}) {
    fuzz(by_column ? "2 2 1 2\n3 1 2\n1 1 1" : "2 3 1\n2\n1 2\n1 3", [&](Text text) {
      Numbers numbers;
      numbers.feed("2 3\n");
      numbers.feed(text);
      numbers.line_without(2, 2);
      for (const Index member : numbers.sets(by_column).members) {
        CHECK(0 <= member && member < (by_column ? 2 : 3));
      }
    });
  }
}

TEST(damaged_edges) {
  for (const char separator : {' ', ','}) {
    std::string sample = "a,\"b\"\"c\",1.5\n# d\n1,2,{'weight':2}\n-1";
    std::replace(sample.begin(), sample.end(), ',', separator);
    fuzz(sample, [&](Text text) {
      EdgeReader reader({.separator = separator, .columns = 3, .weight = 2});
      reader.feed(text);
      CHECK(reader.ends.size() == 2 * reader.weights.size());
    });
  }
}

}  // namespace
