// SPDX-License-Identifier: GPL-2.0-only

// Has the nodes of `llnsim run --record` save their inputs and outputs.

#include "extension.h"

#include "ns3/string.h"

namespace ns3::lln::runner
{

namespace
{

[[maybe_unused]] const bool registered =
    Extension::Register("recordings", [](const Extension::Run& run) {
        for (const Record& line : run.plan.All("recording"))
        {
            ProtocolHelper::GetRouter(line.GetNode("node", run.world.nodes))
                ->SetAttribute("Recording", StringValue(run.folder / line.GetText("file")));
        }
        // The routers do the rest.
        return std::unique_ptr<Extension>();
    });

} // namespace

} // namespace ns3::lln::runner
