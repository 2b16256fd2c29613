// SPDX-License-Identifier: GPL-2.0-only

#include "lln-test-support.h"

#include "ns3/config.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/simulator.h"

#include <iostream>
#include <map>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::lln::test
{

namespace
{

struct Suite : TestSuite
{
    using TestSuite::AddTestCase;
    using TestSuite::TestSuite;
};

} // namespace

Case::Case(const std::string& suite, const std::string& name)
    : TestCase(name)
{
    static std::map<std::string, Suite> suites;
    suites.try_emplace(suite, "lln-" + suite).first->second.AddTestCase(this, Duration::QUICK);
}

void
Case::DoTeardown()
{
    Simulator::Destroy();
    Config::Reset();
}

void
Case::ExpectFailure(const std::function<void()>& body, const std::string& text)
{
    int ends[2];
    NS_TEST_ASSERT_MSG_EQ(pipe(ends), 0, "no pipe");
    std::cout.flush();
    const pid_t child = fork();
    if (child == 0)
    {
        dup2(ends[1], STDERR_FILENO);
        body();
        _exit(0);
    }
    close(ends[1]);
    std::string printed;
    for (char c; read(ends[0], &c, 1) == 1;)
    {
        printed += c;
    }
    close(ends[0]);
    int status = 0;
    waitpid(child, &status, 0);
    NS_TEST_EXPECT_MSG_EQ((WIFEXITED(status) && WEXITSTATUS(status) == 1), true, printed);
    NS_TEST_EXPECT_MSG_NE(printed.find(text), std::string::npos, printed);
}

NodeContainer
NodesAt(const std::vector<Vector>& positions)
{
    NodeContainer nodes(positions.size());
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto mobility = CreateObject<ConstantPositionMobilityModel>();
        mobility->SetPosition(positions[i]);
        nodes.Get(i)->AggregateObject(mobility);
    }
    return nodes;
}

NodeContainer
NodesInLine(uint32_t count, double spacing)
{
    std::vector<Vector> positions;
    for (uint32_t i = 0; i < count; ++i)
    {
        positions.emplace_back(i * spacing, 0, 0);
    }
    return NodesAt(positions);
}

void
RunFor(double seconds)
{
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
}

} // namespace ns3::lln::test
