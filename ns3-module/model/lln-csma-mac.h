// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_CSMA_MAC_H
#define LLN_CSMA_MAC_H

#include "lln-radio-power.h"

#include "ns3/lr-wpan-mac.h"
#include "ns3/random-variable-stream.h"

namespace ns3::lln
{

/// The always-on MAC: ns-3's own LrWpanMac with unslotted CSMA/CA, which keeps its own settings.
class CsmaMac : public MeteredMac
{
  public:
    static TypeId GetTypeId();
    CsmaMac();

    void Attach(Ptr<lrwpan::LrWpanNetDevice> device, Client* client) override;
    void Transmit(Ptr<Packet> payload, Mac16Address to) override;
    void PowerOff() override;
    void PowerOn() override;
    int64_t AssignStreams(int64_t stream) override;

  private:
    void DoDispose() override;
    /// Tells the channel what the radio needs while the stock MAC is in that state.
    void Attend(lrwpan::MacState state);
    void SetOverhear(bool overhear);
    bool GetOverhear() const;
    void OnMacState(lrwpan::MacState before, lrwpan::MacState state);
    void OnPhyRxEnd(Ptr<const Packet> frame, double lqi);
    void OnMacTx(Ptr<const Packet> frame);
    void OnMacRx(Ptr<const Packet> frame);
    void OnIndication(lrwpan::McpsDataIndicationParams params, Ptr<Packet> payload);
    void OnConfirm(lrwpan::McpsDataConfirmParams params);

    Ptr<lrwpan::LrWpanNetDevice> m_device;
    Ptr<lrwpan::LrWpanMac> m_mac;
    Client* m_client{nullptr};
    bool m_overhear{true};
    lrwpan::MacState m_state{lrwpan::MAC_IDLE}; ///< The stock MAC's.
    Ptr<UniformRandomVariable> m_random;        ///< Draws the first sequence number after a boot.
    bool m_fresh{true};                         ///< Whether nothing was sent since the boot.
    Mac16Address m_to;                          ///< The addressee of the frame in hand.
    uint8_t m_attempts{0};                      ///< How often the frame in hand has been on air.
    bool m_falseAck{false};    ///< Whether the last acknowledgement was for another.
    Mac16Address m_lastSender; ///< The sender of the last data frame.
    double m_rssiDbm{0};       ///< The power of the last frame.
};

} // namespace ns3::lln

#endif // LLN_CSMA_MAC_H
