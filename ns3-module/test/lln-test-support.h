// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_TEST_SUPPORT_H
#define LLN_TEST_SUPPORT_H

#include "ns3/node-container.h"
#include "ns3/test.h"
#include "ns3/vector.h"

#include <functional>
#include <string>
#include <vector>

namespace ns3::lln::test
{

/// A test case that is one function. The simulator is destroyed after it.
class Case : public TestCase
{
  public:
    /// Adds the case to the suite "lln-" + `suite`, which is made if need be.
    Case(const std::string& suite, const std::string& name);

  protected:
    /// Expects `body`, run in a process of its own, to exit with status 1 and print `text`.
    void ExpectFailure(const std::function<void()>& body, const std::string& text);

  private:
    void DoTeardown() override;
};

/// Nodes that stand still at the given positions.
NodeContainer NodesAt(const std::vector<Vector>& positions);

/// Nodes that stand still along the x axis.
NodeContainer NodesInLine(uint32_t count, double spacing);

/// Simulates for a while.
void RunFor(double seconds);

} // namespace ns3::lln::test

/// Defines a test case, whose body follows in braces.
#define LLN_TEST(suite, Name)                                                                      \
    struct Name : ns3::lln::test::Case                                                             \
    {                                                                                              \
        using Case::Case;                                                                          \
        void DoRun() override;                                                                     \
    };                                                                                             \
    const auto* const g_##Name [[maybe_unused]] = new Name(suite, #Name);                          \
    void Name::DoRun()

/// Expects two values to be equal.
#define LLN_EXPECT_EQ(actual, expected) NS_TEST_EXPECT_MSG_EQ((actual), (expected), "")

/// Expects a condition to hold.
#define LLN_EXPECT(condition) NS_TEST_EXPECT_MSG_EQ(bool(condition), true, "")

/// Expects a number to be within a tolerance of another.
#define LLN_EXPECT_NEAR(actual, expected, tolerance)                                               \
    NS_TEST_EXPECT_MSG_EQ_TOL((actual), (expected), (tolerance), "")

#endif // LLN_TEST_SUPPORT_H
