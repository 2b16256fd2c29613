// SPDX-License-Identifier: GPL-2.0-only

// Joins libFuzzer to the check that LLN_FUZZ_TARGET names. Without that it writes each check's
// seeds to a folder of its name, as ../src/main.rs does.

#include "../../ns3-module/test/lln-wire-checks.h"

#include "ns3/simulator.h"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>

using namespace ns3::lln::test;

namespace
{

Verdict (*g_run)(const Bytes&) = nullptr;

void
WriteSeeds(const WireCheck& check)
{
    const auto folder = std::filesystem::path(check.name) / "corpus";
    std::filesystem::create_directories(folder);
    for (std::size_t i = 0; i < check.seeds.size(); ++i)
    {
        std::ofstream file(folder / ("seed-" + std::to_string(i)), std::ios::binary);
        std::copy(check.seeds[i].begin(), check.seeds[i].end(), std::ostreambuf_iterator(file));
    }
    std::cout << check.name << std::endl;
}

} // namespace

extern "C" int
LLVMFuzzerInitialize(int*, char***)
{
    const char* const name = std::getenv("LLN_FUZZ_TARGET");
    for (const WireCheck& check : GetWireChecks())
    {
        if (!name)
        {
            WriteSeeds(check);
        }
        else if (check.name == name)
        {
            g_run = check.run;
        }
    }
    if (!g_run)
    {
        std::cerr << (name ? "there is no such target\n" : "");
        std::exit(name ? 2 : 0);
    }
    // Until a simulation has run, ns-3 keeps a list of all Times.
    ns3::Simulator::Run();
    return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    if (g_run(Bytes(data, data + size)) == Verdict::WRONG)
    {
        std::abort();
    }
    return 0;
}
