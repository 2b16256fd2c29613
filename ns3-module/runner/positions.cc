// SPDX-License-Identifier: GPL-2.0-only

// positions.csv: every node at the start, and those that move at even steps to the end.

#include "extension.h"

#include "ns3/mobility-model.h"
#include "ns3/simulator.h"

#include <charconv>
#include <cmath>
#include <set>

namespace ns3::lln::runner
{

namespace
{

constexpr int64_t MAX_STEPS = 1000;
/// The most rows besides those of the start.
constexpr int64_t MAX_ROWS = 100'000;

class Positions : public Extension
{
  public:
    Positions(const Run& run, std::set<uint32_t> moving)
        : m_run(run),
          m_moving(std::move(moving)),
          m_file(run.folder / "positions.csv", "time_s,node,x,y,z")
    {
        for (uint32_t node = 0; node < run.world.nodes.GetN(); ++node)
        {
            Write(node);
        }
        const int64_t steps = std::min<int64_t>(MAX_STEPS, MAX_ROWS / m_moving.size());
        for (int64_t step = 1; step < steps; ++step)
        {
            Simulator::Schedule(run.plan.One("run").GetTime("duration") / steps * step,
                                &Positions::Sample,
                                this);
        }
    }

    void Finish() override
    {
        Sample();
        m_file.Finish();
    }

  private:
    void Sample()
    {
        for (const uint32_t node : m_moving)
        {
            Write(node);
        }
    }

    void Write(uint32_t node)
    {
        const Vector at = m_run.world.nodes.Get(node)->GetObject<MobilityModel>()->GetPosition();
        Put(Simulator::Now().GetNanoSeconds() / 1e9);
        m_file << ',' << m_run.plan.All("node")[node].GetText("name");
        for (const double metres : {at.x, at.y, at.z})
        {
            m_file << ',';
            Put(std::llround(metres * 1000) / 1000.0);
        }
        m_file << '\n';
    }

    /// Writes what the stream would, many times faster.
    void Put(double number)
    {
        char text[32];
        const int digits = m_file.precision();
        const auto result =
            std::to_chars(text, std::end(text), number, std::chars_format::general, digits);
        m_file.write(text, result.ptr - text);
    }

    Run m_run;
    std::set<uint32_t> m_moving;
    OutputFile m_file;
};

std::unique_ptr<Extension>
Install(const Extension::Run& run)
{
    std::set<uint32_t> moving;
    for (const char* kind : {"waypoint", "event"})
    {
        for (const Record& record : run.plan.All(kind))
        {
            if (record.Has("x"))
            {
                moving.insert(record.GetCount("node"));
            }
        }
    }
    return moving.empty() ? nullptr : std::make_unique<Positions>(run, std::move(moving));
}

const bool g_registered [[maybe_unused]] = Extension::Register("positions", Install);

} // namespace

} // namespace ns3::lln::runner
