// SPDX-License-Identifier: GPL-2.0-only

#include "lln-types.h"

#include "lln-bridge.h"

namespace ns3::lln
{

uint16_t
ShortAddressOf(const Address& address)
{
    uint8_t bytes[Address::MAX_SIZE];
    const uint32_t size = address.CopyTo(bytes);
    return size < 2 ? 0 : bytes[size - 2] << 8 | bytes[size - 1];
}

std::string
AddressToString(const Address& address)
{
    return std::string(ffi::address_text(ToBridge(address)));
}

std::ostream&
operator<<(std::ostream& os, DropCause cause)
{
    return os << std::string(ffi::drop_cause_name(static_cast<uint8_t>(cause)));
}

std::ostream&
operator<<(std::ostream& os, EventKind kind)
{
    return os << std::string(ffi::event_kind_name(static_cast<uint8_t>(kind)));
}

} // namespace ns3::lln
