// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_WIRE_CHECKS_H
#define LLN_WIRE_CHECKS_H

// What must hold for any bytes that reach a parser in C++. The suite lln-wire and the fuzzer in
// fuzz/headers share these.

#include <cstdint>
#include <string>
#include <vector>

namespace ns3::lln::test
{

using Bytes = std::vector<uint8_t>;

/// What a parser made of some bytes.
enum class Verdict
{
    REFUSED,
    ACCEPTED,
    WRONG, ///< It accepted them, and then contradicted itself.
};

/// A parser under test.
struct WireCheck
{
    std::string name;
    Verdict (*run)(const Bytes&);
    std::vector<Bytes> seeds; ///< Inputs that it accepts.
};

/// `ipv6` takes a packet, and `ipv4` a series of frames, each after a byte with its length.
std::vector<WireCheck> GetWireChecks();

} // namespace ns3::lln::test

#endif // LLN_WIRE_CHECKS_H
