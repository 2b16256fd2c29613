// SPDX-License-Identifier: GPL-2.0-only

#include "lln-radio-model.h"

#include "ns3/double.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ns3::lln
{

namespace
{

/// Shadowing is cut off at this many standard deviations, so that a signal's reach is finite.
constexpr double MAX_DEVIATE = 4;

constexpr double NEAR_LOSS_DB = 10;
/// At 0 dBm this is still above the PHY's threshold for a busy channel, -96.58 dBm.
constexpr double EDGE_LOSS_DB = 95;
/// A node that stands exactly at the range is within it, however its position was rounded.
constexpr double RANGE_TOLERANCE = 1 + 1e-9;

/// The next number of the SplitMix64 sequence, as a real number strictly between 0 and 1.
double
NextUniform(uint64_t& state)
{
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return std::ldexp(((z ^ (z >> 31)) >> 12) + 0.5, -52);
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(RadioModel);
NS_OBJECT_ENSURE_REGISTERED(LogDistanceModel);
NS_OBJECT_ENSURE_REGISTERED(UnitDiskModel);

TypeId
RadioModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::RadioModel").SetParent<Object>().SetGroupName("Lln");
    return tid;
}

double
RadioModel::GetTxSuccess() const
{
    return 1;
}

Time
RadioModel::GetNextChange() const
{
    return Time::Max();
}

int64_t
RadioModel::AssignStreams(int64_t)
{
    return 0;
}

TypeId
LogDistanceModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::LogDistanceModel")
                            .SetParent<RadioModel>()
                            .SetGroupName("Lln")
                            .AddConstructor<LogDistanceModel>()
                            .AddAttribute("Exponent",
                                          "The path loss exponent.",
                                          DoubleValue(3),
                                          MakeDoubleAccessor(&LogDistanceModel::m_exponent),
                                          MakeDoubleChecker<double>(1, 10))
                            .AddAttribute("ReferenceLoss",
                                          "The loss at 1 m or less, in dB.",
                                          DoubleValue(46.6777),
                                          MakeDoubleAccessor(&LogDistanceModel::m_referenceLossDb),
                                          MakeDoubleChecker<double>(0, 200))
                            .AddAttribute("Shadowing",
                                          "The standard deviation of the shadowing, in dB.",
                                          DoubleValue(0),
                                          MakeDoubleAccessor(&LogDistanceModel::m_shadowingDb),
                                          MakeDoubleChecker<double>(0, 30));
    return tid;
}

LogDistanceModel::LogDistanceModel()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

std::optional<RadioModel::Path>
LogDistanceModel::GetPath(const End& from, const End& to)
{
    const double distance = std::max(CalculateDistance(from.position, to.position), 1.0);
    const double shadowing = m_shadowingDb > 0 ? m_shadowingDb * Deviate(from.node, to.node) : 0;
    return Path{m_referenceLossDb + 10 * m_exponent * std::log10(distance) + shadowing, true};
}

double
LogDistanceModel::Deviate(uint32_t a, uint32_t b)
{
    if (!m_seed)
    {
        m_seed = static_cast<uint64_t>(std::ldexp(m_random->GetValue(), 63));
    }
    uint64_t state = *m_seed + (uint64_t{std::min(a, b)} << 32 | std::max(a, b));
    const double radius = std::sqrt(-2 * std::log(NextUniform(state)));
    const double angle = 2 * std::numbers::pi * NextUniform(state);
    return std::clamp(radius * std::cos(angle), -MAX_DEVIATE, MAX_DEVIATE);
}

double
LogDistanceModel::GetReach(double maxLossDb) const
{
    const double margin = maxLossDb + MAX_DEVIATE * m_shadowingDb - m_referenceLossDb;
    return std::pow(10, margin / (10 * m_exponent)) * RANGE_TOLERANCE;
}

bool
LogDistanceModel::HasCapture() const
{
    return true;
}

int64_t
LogDistanceModel::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

TypeId
UnitDiskModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::UnitDiskModel")
            .SetParent<RadioModel>()
            .SetGroupName("Lln")
            .AddConstructor<UnitDiskModel>()
            .AddAttribute("Range",
                          "How far frames carry, in metres.",
                          DoubleValue(50),
                          MakeDoubleAccessor(&UnitDiskModel::m_range),
                          MakeDoubleChecker<double>(0.001))
            .AddAttribute(
                "InterferenceRange",
                "How far frames disturb and are sensed, in metres; never less than Range.",
                DoubleValue(0),
                MakeDoubleAccessor(&UnitDiskModel::m_interferenceRange),
                MakeDoubleChecker<double>(0))
            .AddAttribute("SuccessTx",
                          "The chance that a frame goes on air at all.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&UnitDiskModel::m_successTx),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute("SuccessRx",
                          "The chance of reception at Range. The chance of loss grows with the "
                          "square of the distance.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&UnitDiskModel::m_successRx),
                          MakeDoubleChecker<double>(0, 1));
    return tid;
}

std::optional<RadioModel::Path>
UnitDiskModel::GetPath(const End& from, const End& to)
{
    const double distance = CalculateDistance(from.position, to.position);
    if (distance > GetReach(EDGE_LOSS_DB))
    {
        return std::nullopt;
    }
    const double share = std::min(distance / m_range, 1.0);
    return Path{std::lerp(NEAR_LOSS_DB, EDGE_LOSS_DB, share),
                distance <= m_range * RANGE_TOLERANCE,
                1 - share * share * (1 - m_successRx)};
}

double
UnitDiskModel::GetTxSuccess() const
{
    return m_successTx;
}

double
UnitDiskModel::GetReach(double) const
{
    return std::max(m_range, m_interferenceRange) * RANGE_TOLERANCE;
}

bool
UnitDiskModel::HasCapture() const
{
    return false;
}

} // namespace ns3::lln
