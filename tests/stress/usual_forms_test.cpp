#include "i2e/stress/usual_forms.h"

#include <gtest/gtest.h>

#include "i2e/stress/generator.h"

namespace i2e::stress {
namespace {

// Takes the first step for as long as there is one, which must not be forever.
Script last_form_of(Script script, Features offered) {
  for (unsigned step = 0; step < 200; ++step) {
    const std::vector<Script> forms = usual_forms_of(script, offered);
    if (forms.empty()) return script;
    script = tidied(forms[0]);
  }
  ADD_FAILURE() << litmus_text(script, "endless", "");
  return script;
}

TEST(UsualFormsTest, TheyEndAtOneLocationWithOnlyFullFencesAndNoSc) {
  const Features orders = (kFences | kAnnotations) - Features{Feature::fence_rw_rw};
  const Features offered = kFences | kAnnotations | kSequences |
                           Features{Feature::word, Feature::amoswap, Feature::lr_sc};
  Random random(1);
  Features used;
  for (unsigned round = 0; round < 100; ++round) {
    const Script script = tidied(generate(random, 2, 8, offered));
    used = used | features_of(script);
    const Script last = last_form_of(script, offered);
    EXPECT_LE(last.cells.size(), 1U) << litmus_text(last, "last", "");
    EXPECT_EQ((features_of(last) & orders).to_string(), "");
    for (const std::vector<Action>& thread : last.threads)
      EXPECT_FALSE(std::ranges::contains(thread, Action::sc, &Action::type));
    // A design that lacks the full fence keeps its own.
    EXPECT_EQ(features_of(last_form_of(script, {})) & orders, features_of(script) & orders);
  }
  EXPECT_EQ((offered - used - Features{Feature::word}).to_string(), "");
}

}  // namespace
}  // namespace i2e::stress
