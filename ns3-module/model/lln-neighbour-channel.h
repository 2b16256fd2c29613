// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_NEIGHBOUR_CHANNEL_H
#define LLN_NEIGHBOUR_CHANNEL_H

#include "lln-radio-model.h"

#include "ns3/lr-wpan-phy.h"
#include "ns3/spectrum-channel.h"

#include <memory>
#include <set>
#include <unordered_map>
#include <vector>

namespace ns3::lln
{

/**
 * A spectrum channel for lr-wpan that keeps, for each radio, the list of those that it reaches.
 *
 * A RadioModel gives the paths, and the inherited MaxLossDb cuts weak ones off. Paths between nodes
 * with a ConstantPositionMobilityModel are worked out once, until one of them is moved; all others
 * for each frame. A PropagationLossModel, such as fading, is applied on top for each frame.
 * Antennas, spectrum loss models and random delays are refused.
 *
 * A MAC that calls Attend() spares its radio the signals that can make no difference to it.
 */
class NeighbourChannel : public SpectrumChannel
{
  public:
    /// Which signals a radio needs as they arrive. It gets the others when they come to matter.
    enum class Attention : uint8_t
    {
        NOTHING,    ///< It is off.
        OWN_FRAMES, ///< As FRAMES, and it would discard acknowledgements and frames for others.
        FRAMES,     ///< It listens, but will not measure the channel.
        EVERYTHING, ///< It may measure the channel. Radios start so.
    };

    static TypeId GetTypeId();
    NeighbourChannel();
    ~NeighbourChannel() override;

    /// Says what a radio attends to from now on, if it is on a channel of this type.
    static void Attend(Ptr<lrwpan::LrWpanPhy> phy, Attention attention);
    /// For how long a radio has been receiving frames that its PHY was spared.
    static Time GetOverheard(Ptr<lrwpan::LrWpanPhy> phy);

    /// Sets the radio model.
    void SetModel(Ptr<RadioModel> model);
    /// The radio model.
    Ptr<RadioModel> GetModel() const;

    /// The ids of the nodes that can decode a radio's frames with a path loss of at most
    /// `maxLossDb`.
    std::vector<uint32_t> GetNeighbours(Ptr<SpectrumPhy> phy, double maxLossDb);

    /// Lets no signal pass between two nodes, by id, either way. Cuts add up.
    void Cut(uint32_t a, uint32_t b);
    /// Undoes one cut.
    void Mend(uint32_t a, uint32_t b);

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> params) override;
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;
    void DoDispose() override;

  private:
    class Air;

    /// A path to a receiver. A large network holds millions.
    struct Reach
    {
        uint32_t radio : 31;
        bool decodable : 1;
        float success;
        double gain;
        int64_t delay; ///< In time steps: until the run starts, ns-3 keeps a list of all Times.
    };

    /// A radio on the channel.
    struct Radio
    {
        Ptr<SpectrumPhy> phy;
        bool listening{true};
        Ptr<MobilityModel> mobility{};
        bool fixed{false};                           ///< Whether it moves only when it is told to.
        std::optional<std::vector<Reach>> reaches{}; ///< The paths to fixed radios, if it is fixed.
    };

    /// The channel of a radio, if it is of this type and in use.
    static NeighbourChannel* Of(const Ptr<lrwpan::LrWpanPhy>& phy);
    int64_t DoAssignStreams(int64_t stream) override;
    uint32_t IndexOf(Ptr<SpectrumPhy> phy);
    /// If anything has changed: reads all positions, and forgets all paths.
    void Survey();
    void OnCourseChange(Ptr<const MobilityModel> mobility);
    /// Calls `visit` with each path from a radio.
    template <typename Visit>
    void ForEachReach(uint32_t from, Visit visit);
    /// The paths from a radio to some others, until the next call.
    const std::vector<Reach>& FindReaches(uint32_t from, const std::vector<uint32_t>& candidates);
    /// The propagation delay, in time steps: `estimate`, if there is no doubt how it is rounded.
    int64_t GetDelay(uint32_t from, uint32_t to, double estimate) const;
    /// Whether something with that chance happens.
    bool Happens(double chance);
    void Carry(const Ptr<SpectrumSignalParameters>& params, uint32_t from, const Reach& reach);

    Ptr<RadioModel> m_model;
    std::unique_ptr<Air> m_air;
    std::vector<Radio> m_radios;
    std::vector<RadioModel::End> m_ends; ///< Beside m_radios, and packed for a quick scan.
    std::unordered_map<const SpectrumPhy*, uint32_t> m_indices;
    std::vector<uint32_t> m_fixed;
    std::vector<uint32_t> m_moving;
    std::vector<Reach> m_found; ///< Kept for its memory.
    bool m_surveyed{false};
    Time m_nextChange;                                   ///< When the model's paths go stale.
    std::multiset<std::pair<uint32_t, uint32_t>> m_cuts; ///< Node ids, the lower first.
    Ptr<UniformRandomVariable> m_random;
};

} // namespace ns3::lln

#endif // LLN_NEIGHBOUR_CHANNEL_H
