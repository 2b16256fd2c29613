// SPDX-License-Identifier: GPL-2.0-only

#include "lln-fail.h"

#include "ns3/fatal-impl.h"

#include <cstdlib>
#include <iostream>

namespace ns3::lln
{

void
Fail(const std::string& message)
{
    std::cerr << "lln: " << message << std::endl;
    FatalImpl::FlushStreams();
    // Static destructors must not run in the middle of an event.
    std::_Exit(1);
}

} // namespace ns3::lln
