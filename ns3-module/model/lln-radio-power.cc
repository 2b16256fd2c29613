// SPDX-License-Identifier: GPL-2.0-only

#include "lln-radio-power.h"

#include <utility>

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(MeteredMac);

TypeId
MeteredMac::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::MeteredMac")
            .SetParent<Mac>()
            .SetGroupName("Lln")
            .AddTraceSource("Power",
                            "The radio has been switched off, put to sleep or woken.",
                            MakeTraceSourceAccessor(&MeteredMac::m_powerTrace),
                            "ns3::lln::MeteredMac::PowerTracedCallback");
    return tid;
}

RadioPower
MeteredMac::GetPower() const
{
    return m_power;
}

void
MeteredMac::SetPower(RadioPower power)
{
    if (std::exchange(m_power, power) != power)
    {
        m_powerTrace(power);
    }
}

} // namespace ns3::lln
