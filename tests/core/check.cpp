// Runs the tests of the file named in the first argument, or all of them.
#include "check.hpp"

#include <cstdio>
#include <vector>

namespace check {
namespace {

constexpr int kSkipped = 77;  // SKIP_RETURN_CODE in CMakeLists.txt

struct Test {
  std::string file;
  const char* name;
  void (*body)();
};

struct Skip {
  const char* reason;
};

std::vector<Test>& tests() {
  static std::vector<Test> all;
  return all;
}

std::string current_note;

}  // namespace

bool add(const char* file, const char* name, void (*body)()) {
  tests().push_back({file, name, body});
  return true;
}

void fail(const char* file, int line, const char* condition) {
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) + ": " + condition);
}

void skip(const char* reason) { throw Skip{reason}; }

void note(const std::string& text) { current_note = text; }

}  // namespace check

int main(int count, char** arguments) {
  int passed = 0, failed = 0, skipped = 0;
  for (const check::Test& test : check::tests()) {
    if (count > 1 && !test.file.ends_with(arguments[1])) continue;
    check::note("");
    try {
      test.body();
      ++passed;
    } catch (const check::Skip& skip) {
      std::printf("skipped %s: %s\n", test.name, skip.reason);
      ++skipped;
    } catch (const std::exception& error) {
      std::printf("FAILED %s [%s]\n  %s\n", test.name, check::current_note.c_str(), error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed, %d skipped\n", passed, failed, skipped);
  if (failed > 0 || passed + skipped == 0) return 1;
  return passed > 0 ? 0 : check::kSkipped;
}
