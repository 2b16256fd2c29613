// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_TYPES_H
#define LLN_TYPES_H

#include "lln-kinds.h"

#include "ns3/address.h"
#include "ns3/mac16-address.h"
#include "ns3/nstime.h"

#include <ostream>

namespace ns3::lln
{

/// How well a frame was heard.
struct Signal
{
    double rssiDbm; ///< The frame's own received power.
    uint8_t lqi;    ///< Link quality indicator; 255 is best.
};

/// How the link layer's work on a frame ended.
struct TxOutcome
{
    TxStatus status;  ///< The outcome as the sender sees it.
    uint8_t attempts; ///< How often the frame went on air.
    Time delay;       ///< From entering the queue to the outcome.
};

/// The radio's short address that a short, MAC-48, IPv4 or IPv6 address ends in.
uint16_t ShortAddressOf(const Address& address);

/// A short, IPv4 or IPv6 address in its usual spelling; "-" for an invalid one.
std::string AddressToString(const Address& address);

/// Writes a cause as the results name it, such as `no_route`.
std::ostream& operator<<(std::ostream& os, DropCause cause);

/// Writes an event kind as the results name it, such as `parent_changed`.
std::ostream& operator<<(std::ostream& os, EventKind kind);

} // namespace ns3::lln

#endif // LLN_TYPES_H
