// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RADIO_MODEL_H
#define LLN_RADIO_MODEL_H

#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/random-variable-stream.h"
#include "ns3/vector.h"

#include <optional>

namespace ns3::lln
{

/// Says how one radio's signal arrives at another. The answer may depend only on who and where they
/// are, until GetNextChange().
class RadioModel : public Object
{
  public:
    /// One end of a path.
    struct End
    {
        uint32_t node;   ///< The node's id.
        Vector position; ///< Where it is.
    };

    /// How a signal arrives.
    struct Path
    {
        double lossDb;     ///< The path loss.
        bool decodable;    ///< False if it only interferes.
        double success{1}; ///< The chance that a frame is decodable; if not, it interferes.
    };

    static TypeId GetTypeId();

    /// The path from one radio to another; none if the signal has no effect there.
    virtual std::optional<Path> GetPath(const End& from, const End& to) = 0;

    /// A distance beyond which no path has a loss of at most `maxLossDb`.
    virtual double GetReach(double maxLossDb) const = 0;

    /// Whether a frame can survive an overlap, as the PHY judges; if not, any overlap destroys it.
    virtual bool HasCapture() const = 0;

    /// The chance that a frame goes on air at all.
    virtual double GetTxSuccess() const;

    /// When a path next changes though no node moves.
    virtual Time GetNextChange() const;

    /// Fixes the model's random streams from `stream` on, and returns how many it used.
    virtual int64_t AssignStreams(int64_t stream);
};

/// ns-3's log-distance loss with its defaults, and log-normal shadowing that is fixed for a pair of
/// nodes.
class LogDistanceModel : public RadioModel
{
  public:
    static TypeId GetTypeId();
    LogDistanceModel();

    std::optional<Path> GetPath(const End& from, const End& to) override;
    double GetReach(double maxLossDb) const override;
    bool HasCapture() const override;
    int64_t AssignStreams(int64_t stream) override;

  private:
    /// A standard normal number that depends only on the pair and the run.
    double Deviate(uint32_t a, uint32_t b);

    double m_exponent;
    double m_referenceLossDb;
    double m_shadowingDb;
    Ptr<UniformRandomVariable> m_random;
    std::optional<uint64_t> m_seed;
};

/**
 * Every frame arrives within Range, and any overlap of signals from within InterferenceRange
 * destroys it. The loss, which only shows as RSSI, rises evenly from 10 dB to 95 dB at Range.
 * SuccessTx and SuccessRx lose frames as in Cooja's UDGM.
 */
class UnitDiskModel : public RadioModel
{
  public:
    static TypeId GetTypeId();

    std::optional<Path> GetPath(const End& from, const End& to) override;
    double GetReach(double maxLossDb) const override;
    bool HasCapture() const override;
    double GetTxSuccess() const override;

  private:
    double m_successTx;
    double m_successRx;
    double m_range;
    double m_interferenceRange;
};

} // namespace ns3::lln

#endif // LLN_RADIO_MODEL_H
