// SPDX-License-Identifier: GPL-2.0-only

#include "lln-mac.h"

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(Mac);

TypeId
Mac::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::Mac").SetParent<Object>().SetGroupName("Lln");
    return tid;
}

} // namespace ns3::lln
