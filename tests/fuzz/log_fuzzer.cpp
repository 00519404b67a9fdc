// Logs of litmus7 and herd7, on into the comparison with their tests.
#include "fuzz/support.h"
#include "i2e/explore/log_check.h"

namespace i2e::fuzz {
namespace {

// Tiny, because it is read and searched for each input. It shows a number, a pointer and memory.
constexpr std::string_view kTest = R"(RISCV T
Hash=5f
{ 0:x5=x; 0:x6=1; 1:x5=x; int *p=&x; }
 P0          | P1          ;
 sw x6,0(x5) | lw x7,0(x5) ;
locations [x; p;]
exists (1:x7=1)
)";

}  // namespace

void run(std::string_view input) {
  static const std::string test = scratch_file("T.litmus", kTest);
  LineReader lines(scratch_file("fuzz.log", input));
  check_log(lines, {test}, {.model = Model::sc}, [](const CaseResult& result) {
    require(result.status == Status::ok || !result.explanation.empty(),
            "whatever is wrong is explained");
  });
}

}  // namespace i2e::fuzz
