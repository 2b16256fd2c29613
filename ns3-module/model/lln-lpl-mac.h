// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_LPL_MAC_H
#define LLN_LPL_MAC_H

#include "lln-radio-power.h"

#include "ns3/lr-wpan-phy.h"
#include "ns3/random-variable-stream.h"

#include <memory>

namespace ns3::lln
{

/**
 * Low-power listening in ContikiMAC's manner. A state machine in Rust drives ns-3's LrWpanPhy, and
 * LrWpanMac keeps only the addresses. Attributes are read at each boot.
 */
class LplMac : public MeteredMac
{
  public:
    static TypeId GetTypeId();
    LplMac();
    ~LplMac() override;

    void Attach(Ptr<lrwpan::LrWpanNetDevice> device, Client* client) override;
    void Transmit(Ptr<Packet> payload, Mac16Address to) override;
    void PowerOff() override;
    void PowerOn() override;
    int64_t AssignStreams(int64_t stream) override;

  private:
    /// One life of the state machine, and all else that has a cxx type.
    class Engine;

    void DoDispose() override;
    void Boot();
    /// Tells the channel and the meters how far the radio is on.
    void Switch(RadioPower power);

    double m_checkRate;
    bool m_phaseLock;
    bool m_alwaysOn;
    double m_thresholdDbm;
    uint8_t m_maxBackoffs;
    uint8_t m_maxRetries;
    Ptr<lrwpan::LrWpanNetDevice> m_device;
    Client* m_client{nullptr};
    Ptr<UniformRandomVariable> m_random; ///< Draws the seed of each life.
    std::shared_ptr<Engine> m_engine;    ///< Null while the power is off.
};

} // namespace ns3::lln

#endif // LLN_LPL_MAC_H
