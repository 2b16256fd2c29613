// SPDX-License-Identifier: GPL-2.0-only

#include "extension.h"

namespace ns3::lln::runner
{

namespace
{

std::map<std::string, Extension::Factory>&
Factories()
{
    static std::map<std::string, Extension::Factory> factories;
    return factories;
}

} // namespace

bool
Extension::Register(const std::string& name, Factory factory)
{
    return Factories().emplace(name, std::move(factory)).second;
}

std::vector<std::unique_ptr<Extension>>
Extension::InstallAll(const Run& run)
{
    std::vector<std::unique_ptr<Extension>> extensions;
    for (const auto& [name, factory] : Factories())
    {
        if (auto extension = factory(run))
        {
            extensions.push_back(std::move(extension));
        }
    }
    return extensions;
}

} // namespace ns3::lln::runner
