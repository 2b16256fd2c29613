// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_BRIDGE_H
#define LLN_BRIDGE_H

// Private to the module: the only way to the cxx bridge.

#include "lln-fail.h"
#include "lln-ffi/src/bridge.rs.h"

#include "ns3/address.h"
#include "ns3/ipv4-address.h"
#include "ns3/ipv6-address.h"
#include "ns3/mac16-address.h"

#include <vector>

namespace ns3::lln
{

/// Makes a call into Rust; an error there ends the program with its message.
template <typename Call>
auto
OrFail(Call call)
{
    try
    {
        return call();
    }
    catch (const std::exception& error)
    {
        Fail(error.what());
    }
}

/// A container's elements as Rust borrows them.
template <typename Container>
rust::Slice<const typename Container::value_type>
Borrow(const Container& elements)
{
    return {elements.data(), elements.size()};
}

/// An address for Rust; one that is too long becomes none.
inline ffi::Addr
ToBridge(const Address& address)
{
    ffi::Addr result{};
    if (address.GetLength() <= result.bytes.size())
    {
        result.size = address.CopyTo(result.bytes.data());
    }
    return result;
}

/// An address from Rust; none becomes an invalid one.
inline Address
FromBridge(ffi::Addr address)
{
    switch (address.size)
    {
    case 2:
        return Mac16Address(address.bytes[0] << 8 | address.bytes[1]);
    case 4:
        return Ipv4Address::Deserialize(address.bytes.data());
    case 16:
        return Ipv6Address::Deserialize(address.bytes.data());
    default:
        return {};
    }
}

} // namespace ns3::lln

#endif // LLN_BRIDGE_H
