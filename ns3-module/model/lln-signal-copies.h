// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_SIGNAL_COPIES_H
#define LLN_SIGNAL_COPIES_H

// Private to the module.

#include "ns3/lr-wpan-spectrum-signal-parameters.h"

#include <array>

namespace ns3::lln
{

/**
 * Makes the copy of a frame that each radio gets. A new one takes seven allocations, so copies
 * that nobody holds any more are written over.
 */
class SignalCopies
{
  public:
    using Frame = lrwpan::LrWpanSpectrumSignalParameters;

    /// A copy with a spectrum of its own, in which `packet` stands for the frame's.
    Ptr<Frame> Make(const Frame& frame, Ptr<Packet> packet);

  private:
    std::array<Ptr<Frame>, 64> m_made;
    std::size_t m_oldest{0};
};

} // namespace ns3::lln

#endif // LLN_SIGNAL_COPIES_H
