// SPDX-License-Identifier: GPL-2.0-only

// netanim.xml, which ns-3's viewer NetAnim plays. It has the elements that ns-3's
// AnimationInterface writes for lr-wpan. That class is not used because its library needs LTE and,
// in the prebuilt ns-3, GTK.

#include "extension.h"

#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/mobility-model.h"
#include "ns3/simulator.h"

namespace ns3::lln::runner
{

namespace
{

std::string
Escape(const std::string& text)
{
    std::string safe;
    for (const char c : text)
    {
        const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
        safe += special ? "&#" + std::to_string(static_cast<int>(c)) + ";" : std::string(1, c);
    }
    return safe;
}

/// The index of the node that sent a frame; an acknowledgement names none.
std::optional<uint32_t>
SenderOf(Ptr<const Packet> frame)
{
    lrwpan::LrWpanMacHeader header;
    frame->PeekHeader(header);
    if (header.GetSrcAddrMode() != lrwpan::LrWpanMacHeader::SHORTADDR)
    {
        return std::nullopt;
    }
    return ShortAddressOf(header.GetShortSrcAddr()) - 1;
}

class NetAnim : public Extension
{
  public:
    explicit NetAnim(const Run& run)
        : m_file(run.folder / "netanim.xml", R"(<anim ver="netanim-3.109" filetype="animation" >)")
    {
        for (uint32_t node = 0; node < run.world.nodes.GetN(); ++node)
        {
            const auto mobility = run.world.nodes.Get(node)->GetObject<MobilityModel>();
            m_nodes.push_back({mobility, mobility->GetPosition()});
            m_file << "<node" << Field("id", node) << Field("sysId", 0)
                   << Field("locX", m_nodes[node].place.x) << Field("locY", m_nodes[node].place.y)
                   << " />\n";
            const auto phy = run.world.radios.Get(node)->GetObject<Link>()->GetDevice()->GetPhy();
            phy->TraceConnectWithoutContext("PhyTxBegin",
                                            MakeCallback(&NetAnim::OnSend, this, node));
            phy->TraceConnectWithoutContext("PhyRxBegin",
                                            MakeCallback(&NetAnim::OnHear, this, node));
        }
        for (uint32_t node = 0; node < m_nodes.size(); ++node)
        {
            Update("d", node) << " descr=\"" << Escape(run.plan.All("node")[node].GetText("name"))
                              << "\" />\n";
            Update("c", node) << R"( r="0" g="114" b="178" />)" << '\n';
        }
        for (const Record& sink : run.plan.All("sink"))
        {
            Update("c", sink.GetCount("node")) << R"( r="213" g="94" b="0" />)" << '\n';
        }
    }

    void Finish() override
    {
        m_file << "</anim>\n";
        m_file.Finish();
    }

  private:
    struct Shown
    {
        Ptr<MobilityModel> mobility;
        Vector place;
        uint64_t lastFrame{0};
    };

    /// A number as an attribute of an element.
    struct Field
    {
        Field(const char* key, double number)
            : name(key),
              value(number)
        {
        }

        const char* name;
        double value;

        friend std::ostream& operator<<(std::ostream& os, const Field& field)
        {
            return os << ' ' << field.name << "=\"" << field.value << '"';
        }
    };

    /// Begins a change to a property of a node.
    std::ostream& Update(const char* property, uint32_t node)
    {
        return m_file << "<nu p=\"" << property << '"' << Field("t", Simulator::Now().GetSeconds())
                      << Field("id", node);
    }

    /// Asking a moving node where it is can round its path differently, so this is done only when
    /// its radio is at work, and the channel asks too.
    void Locate(uint32_t node)
    {
        const Vector place = m_nodes[node].mobility->GetPosition();
        if (std::exchange(m_nodes[node].place, place) != place)
        {
            Update("p", node) << Field("x", place.x) << Field("y", place.y) << " />\n";
        }
    }

    void OnSend(uint32_t node, Ptr<const Packet> frame)
    {
        if (SenderOf(frame))
        {
            Locate(node);
            m_nodes[node].lastFrame = ++m_frames;
            m_file << "<pr" << Field("uId", m_frames) << Field("fId", node)
                   << Field("fbTx", Simulator::Now().GetSeconds()) << " />\n";
        }
    }

    void OnHear(uint32_t node, Ptr<const Packet> frame)
    {
        if (const auto sender = SenderOf(frame); sender && *sender < m_nodes.size())
        {
            Locate(node);
            m_file << "<wpr" << Field("uId", m_nodes[*sender].lastFrame) << Field("tId", node)
                   << Field("fbRx", Simulator::Now().GetSeconds()) << Field("lbRx", 0) << " />\n";
        }
    }

    OutputFile m_file;
    std::vector<Shown> m_nodes;
    uint64_t m_frames{0};
};

[[maybe_unused]] const bool registered =
    Extension::Register("netanim", [](const Extension::Run& run) {
        return run.plan.All("netanim").empty() ? nullptr : std::make_unique<NetAnim>(run);
    });

} // namespace

} // namespace ns3::lln::runner
