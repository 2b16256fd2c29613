// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_LR_WPAN_INTERNALS_H
#define LLN_LR_WPAN_INTERNALS_H

// Everything that needs a private member of ns-3's lr-wpan classes. A release that renames one
// fails to compile in this file's source and nowhere else.

#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-phy.h"

namespace ns3::lln
{

/**
 * Keeps a PHY from going deaf. Call it once for each PHY.
 *
 * When a corrupted frame ends, LrWpanPhy leaves BUSY_RX unless a flag says that a transmission
 * interrupted the frame. The flag goes stale if the radio locks on to another frame first, and it
 * is misleading if the frame ends during the turnaround. Either way the radio is left in BUSY_RX
 * with no frame: deaf for good, or about to follow a null pointer. The repair derives the flag from
 * the radio's state at the end of every frame.
 */
void RepairDeafness(Ptr<lrwpan::LrWpanPhy> phy);

/// Whether a PHY is in RX_ON.
bool IsListening(const lrwpan::LrWpanPhy& phy);

/// Whether a PHY will stay in RX_ON, and neither PhyRxBegin nor an error model sees what it gets.
bool IsIdleAndUnwatched(const lrwpan::LrWpanPhy& phy);

/// A PHY's noise, in watts.
double GetNoise(const lrwpan::LrWpanPhy& phy);

/// Draws the numbers with which a PHY would have judged that many pieces of frames.
void UseRandomNumbers(lrwpan::LrWpanPhy& phy, uint64_t count);

/// Whether anything is connected to a PHY's PhyRxDrop trace source.
bool TracesDrops(const lrwpan::LrWpanPhy& phy);

/// A PHY's sensitivity, in watts.
double GetSensitivity(const lrwpan::LrWpanPhy& phy);

/// Whether a PHY is in BUSY_RX.
bool IsReceiving(const lrwpan::LrWpanPhy& phy);

/// Whether a PHY is in BUSY_RX with no frame to receive.
bool IsDeaf(const lrwpan::LrWpanPhy& phy);

/// The power of the frame that a PHY is receiving; valid in its PhyRxBegin and PhyRxEnd traces.
double GetFramePowerDbm(const lrwpan::LrWpanPhy& phy);

/// The highest power during the assessment that a PHY has just confirmed, in watts.
double GetAssessedPower(const lrwpan::LrWpanPhy& phy);

/// Corrupts the frame that a PHY is receiving, if there is one.
void SpoilReception(lrwpan::LrWpanPhy& phy);

/// Sets the sequence number of a MAC's next data frame.
void SetSequenceNumber(lrwpan::LrWpanMac& mac, uint8_t number);

/// Switches a radio off in whatever state it is, which the stock MAC takes for a fatal error.
void CutPower(lrwpan::LrWpanMac& mac);

} // namespace ns3::lln

#endif // LLN_LR_WPAN_INTERNALS_H
