// SPDX-License-Identifier: GPL-2.0-only

#include "fingerprint.h"

#include <iomanip>
#include <link.h>
#include <sstream>
#include <string_view>

namespace ns3::lln::runner
{

namespace
{

int
AddObject(dl_phdr_info* object, std::size_t, void* sum)
{
    const std::string_view path(object->dlpi_name);
    const auto name = path.substr(path.rfind('/') + 1);
    // The program itself has no name. The system's libraries may differ across a cluster.
    if (!name.empty() && !name.starts_with("liblln") && !name.starts_with("libns3"))
    {
        return 0;
    }
    for (int i = 0; i < object->dlpi_phnum; ++i)
    {
        // What cannot be written is not relocated either, so it is the same in every process.
        const auto& segment = object->dlpi_phdr[i];
        if (segment.p_type == PT_LOAD && (segment.p_flags & (PF_R | PF_W)) == PF_R)
        {
            const auto start = reinterpret_cast<const char*>(object->dlpi_addr + segment.p_vaddr);
            *static_cast<std::size_t*>(sum) +=
                std::hash<std::string_view>()({start, segment.p_filesz});
        }
    }
    return 0;
}

} // namespace

std::string
Fingerprint()
{
    std::size_t sum = 0;
    dl_iterate_phdr(&AddObject, &sum);
    std::ostringstream text;
    text << std::hex << std::setfill('0') << std::setw(16) << sum;
    return text.str();
}

} // namespace ns3::lln::runner
