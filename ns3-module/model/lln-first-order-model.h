// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_FIRST_ORDER_MODEL_H
#define LLN_FIRST_ORDER_MODEL_H

#include "lln-energy-model.h"

#include "ns3/mobility-model.h"

namespace ns3::lln
{

/**
 * The first-order radio model: each bit on air costs a fixed amount to send or receive, and its
 * sender also pays for the distance to the addressee. Listening and sleep are free.
 */
class FirstOrderEnergyModel : public RadioEnergyModel
{
  public:
    static TypeId GetTypeId();

    void Attach(Ptr<Link> link) override;

  private:
    double GetPowerIn(State state) const override;
    void DoDispose() override;
    void OnTxBegin(Ptr<const Packet> frame);
    void OnRxBegin(Ptr<const Packet> frame);
    /// Where the radio with a short address is; null if there is none on the channel.
    Ptr<MobilityModel> Locate(uint16_t address);

    double m_electronicsJ;
    double m_amplifierJ;
    double m_multipathJ;
    double m_broadcastRange;
    bool m_overhearing;
    Link* m_link{nullptr};
    std::map<uint16_t, Ptr<MobilityModel>> m_located;
    double m_distance{0};  ///< That the frame being sent has to go.
    bool m_charged{false}; ///< Whether the frame being received is paid for.
};

} // namespace ns3::lln

#endif // LLN_FIRST_ORDER_MODEL_H
