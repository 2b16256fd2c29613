// SPDX-License-Identifier: GPL-2.0-only

// Runs the module's test suites with ns-3's own runner; --help lists its options.

#include "ns3/test.h"

int
main(int argc, char* argv[])
{
    return ns3::TestRunner::Run(argc, argv);
}
