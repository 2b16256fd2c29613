// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_EXTENSION_H
#define LLN_RUNNER_EXTENSION_H

#include "recorder.h"

namespace ns3::lln::runner
{

/// An optional part of a run, such as batteries or a central agent, that a plan may ask for.
class Extension
{
  public:
    /// The run, with its nodes, protocol and traffic in place.
    struct Run
    {
        const Plan& plan;
        const World& world;
        Stack& stack;
        Ptr<Ledger> ledger;
        Recorder& recorder;
        std::filesystem::path folder;
    };

    /// Returns null if the plan does not ask for the extension.
    using Factory = std::function<std::unique_ptr<Extension>(const Run&)>;

    /// Makes an extension known. Extensions are installed in the order of their names.
    static bool Register(const std::string& name, Factory factory);
    /// Installs those that the plan asks for.
    static std::vector<std::unique_ptr<Extension>> InstallAll(const Run& run);

    virtual ~Extension() = default;

    /// The simulation is over, and the recorder still takes numbers.
    virtual void Finish() = 0;
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_EXTENSION_H
