#include "tests/support/checks.h"

namespace pipewave::test {
namespace {

TEST(DgReferenceInFull, Step1) { ExpectAccurateAndHonest("direct/step-1"); }
TEST(DgReferenceInFull, Step2) { ExpectAccurateAndHonest("direct/step-2"); }
TEST(DgReferenceInFull, Step2Wall) { ExpectAccurateAndHonest("direct/step-2-wall"); }
TEST(DgReferenceInFull, Sine1) { ExpectAccurateAndHonest("direct/sine-1"); }
TEST(DgReferenceInFull, Sine2) { ExpectAccurateAndHonest("direct/sine-2"); }

}  // namespace
}  // namespace pipewave::test
