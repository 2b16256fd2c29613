// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_TRACE_MODEL_H
#define LLN_TRACE_MODEL_H

#include "lln-radio-model.h"

#include <map>
#include <set>

namespace ns3::lln
{

/// Directed links that have been measured, and that change with time. Positions play no part.
class TraceModel : public RadioModel
{
  public:
    static TypeId GetTypeId();

    /**
     * Says how a link behaves from some time on. Call it before the simulation starts.
     * @param at The time.
     * @param from The sender's node id.
     * @param to The receiver's node id.
     * @param pdr The share of frames that arrive when nothing else is on air; 0 removes the link.
     * @param rssiDbm Their power, for a sender at 0 dBm. Below -102 dBm the PHY would add losses of
     *     its own, so that is the least.
     */
    void AddLink(Time at, uint32_t from, uint32_t to, double pdr, double rssiDbm);

    std::optional<Path> GetPath(const End& from, const End& to) override;
    double GetReach(double maxLossDb) const override;
    bool HasCapture() const override;
    Time GetNextChange() const override;

  private:
    bool m_capture;
    std::map<std::pair<uint32_t, uint32_t>, std::map<Time, Path>> m_links;
    std::set<Time> m_changes;
};

} // namespace ns3::lln

#endif // LLN_TRACE_MODEL_H
