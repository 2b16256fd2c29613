// SPDX-License-Identifier: GPL-2.0-only

// The headers that C++ reads withstand any bytes.

#include "lln-test-support.h"
#include "lln-wire-checks.h"

#include <random>

namespace ns3::lln::test
{
namespace
{

LLN_TEST("wire", DamagedHeadersAreRefusedOrReadConsistently)
{
    std::mt19937 random(1);
    for (const WireCheck& check : GetWireChecks())
    {
        int refused = 0;
        for (const Bytes& seed : check.seeds)
        {
            NS_TEST_ASSERT_MSG_EQ((check.run(seed) == Verdict::ACCEPTED), true, check.name);
            for (int round = 0; round < 2000; ++round)
            {
                Bytes bytes = seed;
                bytes[random() % bytes.size()] = random();
                bytes.resize(round % 2 ? bytes.size() : random() % bytes.size());
                const Verdict verdict = check.run(bytes);
                NS_TEST_ASSERT_MSG_EQ((verdict == Verdict::WRONG), false, check.name << round);
                refused += verdict == Verdict::REFUSED;
            }
        }
        NS_TEST_EXPECT_MSG_GT(refused, 1000, check.name);
    }
}

} // namespace
} // namespace ns3::lln::test
