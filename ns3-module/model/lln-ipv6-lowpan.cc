// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv6-lowpan.h"

#include "lln-tags.h"

#include "ns3/boolean.h"
#include "ns3/sixlowpan-header.h"

namespace ns3::lln
{

namespace
{

/// The most that the datagram size of a fragment can say (RFC 4944, section 5.3).
constexpr uint32_t MAX_DATAGRAM_SIZE = 2047;
/// The EtherType of RFC 7973, which SixLowPanNetDevice listens for.
constexpr uint16_t LOWPAN_ETHER_TYPE = 0xa0ed;
constexpr double CONTEXT_YEARS = 100;

/// Lets `change` alter a frame's first header, and what follows it.
template <typename Kind, typename Change>
void
Edit(Ptr<Packet> frame, Change change)
{
    Kind header;
    frame->RemoveHeader(header);
    change(header);
    frame->AddHeader(header);
}

/// Puts the true Next Header where the compressed headers have the stand-in.
void
Reveal(Ptr<Packet> frame, uint8_t type)
{
    Edit<SixLowPanIphc>(frame, [&](auto& iphc) {
        iphc.GetNh() ? Edit<SixLowPanNhcExtension>(frame, [&](auto& h) { h.SetNextHeader(type); })
                     : iphc.SetNextHeader(type);
    });
}

/// Marks a fragment that holds only headers as a part of its packet, for the counts and the ledger.
void
Label(Ptr<Packet> frame, Ptr<const Packet> packet)
{
    if (const auto type = ControlTag::TypeOf(packet); type && !ControlTag::TypeOf(frame))
    {
        ControlTag::Mark(frame, *type);
    }
    if (const auto tag = LedgerTag::Of(packet); tag && !LedgerTag::Of(frame))
    {
        frame->AddByteTag(*tag);
    }
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Ipv6Lowpan);

TypeId
Ipv6Lowpan::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::Ipv6Lowpan").SetParent<LinkNetDevice>().SetGroupName("Lln");
    return tid;
}

void
Ipv6Lowpan::Install(Ptr<Link> link, Ipv6Address prefix, Link::Receiver receiver, Loss loss)
{
    m_receiver = std::move(receiver);
    m_loss = std::move(loss);
    AttachTo(link);

    m_sixLowPan = CreateObject<SixLowPanNetDevice>();
    m_sixLowPan->SetAttribute("OmitUdpChecksum", BooleanValue(false));
    GetNode()->AddDevice(m_sixLowPan);
    m_sixLowPan->SetNetDevice(this);
    m_sixLowPan->SetReceiveCallback(MakeCallback(&Ipv6Lowpan::Decompressed, this));
    uint8_t bytes[16];
    prefix.GetBytes(bytes);
    m_prefix = prefix;
    m_context = Ipv6Prefix(bytes, 64);
    m_sixLowPan->AddContext(0, m_context, true, Years(CONTEXT_YEARS));
}

void
Ipv6Lowpan::DoDispose()
{
    m_sixLowPan = nullptr;
    m_receiver = nullptr;
    m_loss = nullptr;
    LinkNetDevice::DoDispose();
}

uint16_t
Ipv6Lowpan::GetMtu() const
{
    return Link::MTU;
}

bool
Ipv6Lowpan::Send(Ptr<Packet> packet, const Address&, uint16_t)
{
    m_frames.push_back(packet);
    return true;
}

Ipv6Lowpan::Frames
Ipv6Lowpan::Compress(const Ipv6Outgoing& outgoing, Mac16Address to)
{
    // ns-3 takes the context's prefix for a mask, so it would turn fd01::1 into fd00::1.
    const auto mistaken = [this](Ipv6Address address) {
        return address.HasPrefix(m_context) && !address.IsMulticast() &&
               address.CombinePrefix(Ipv6Prefix(64)) != m_prefix;
    };
    Ipv6Header ip;
    outgoing.packet->PeekHeader(ip);
    const bool stateless = mistaken(ip.GetSource()) || mistaken(ip.GetDestination());
    if (stateless)
    {
        m_sixLowPan->InvalidateContext(0);
    }
    m_frames.clear();
    m_sixLowPan->Send(outgoing.packet->Copy(), to, 0);
    if (stateless)
    {
        m_sixLowPan->RenewContext(0, Years(CONTEXT_YEARS));
    }
    return std::exchange(m_frames, {});
}

void
Ipv6Lowpan::Transmit(const Ipv6Outgoing& outgoing, Mac16Address to, Progress progress)
{
    if (outgoing.packet->GetSize() > MAX_DATAGRAM_SIZE)
    {
        return progress ? progress({TxStatus::TOO_BIG, 0, Time()}, true) : void();
    }
    Frames frames = Compress(outgoing, to);
    const auto reveal = [&] { outgoing.hidden ? Reveal(frames[0], *outgoing.hidden) : void(); };
    if (frames.size() == 1)
    {
        reveal();
    }
    else
    {
        // Tags count up as RFC 4944 asks. ns-3 draws them, and aborts when two happen to meet.
        ++m_tag;
        Edit<SixLowPanFrag1>(frames[0], [&](auto& header) {
            header.SetDatagramTag(m_tag);
            reveal();
        });
        for (std::size_t i = 1; i < frames.size(); ++i)
        {
            Edit<SixLowPanFragN>(frames[i], [&](auto& header) { header.SetDatagramTag(m_tag); });
        }
    }
    for (const auto& frame : frames)
    {
        Label(frame, outgoing.packet);
    }
    std::reverse(frames.begin(), frames.end());
    SendFrames(std::move(frames), to, std::move(progress));
}

void
Ipv6Lowpan::SendFrames(Frames frames, Mac16Address to, Progress progress)
{
    const Ptr<Packet> frame = frames.back();
    frames.pop_back();
    auto done = [this, to, frames = std::move(frames), progress = std::move(progress)](
                    const TxOutcome& outcome) mutable {
        const bool last = frames.empty() || outcome.status != TxStatus::SENT;
        if (!last)
        {
            // Before the protocol hears of it and can take the place in the queue.
            SendFrames(std::move(frames), to, progress);
        }
        if (progress)
        {
            progress(outcome, last);
        }
    };
    GetLink()->Send(frame, to, std::move(done));
}

void
Ipv6Lowpan::ForgetFragments()
{
    // SixLowPanNetDevice cannot be told to empty its buffers, but nothing will match them now.
    m_tagOffset += 0x9e37;
}

bool
Ipv6Lowpan::Decompressed(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&)
{
    m_packet = packet->Copy();
    return true;
}

void
Ipv6Lowpan::ReceiveFrame(const Mac::Reception& reception)
{
    const Ptr<Packet> frame = reception.payload;
    uint8_t first = 0;
    frame->CopyData(&first, 1);
    const auto dispatch = SixLowPanDispatch::GetDispatchType(first);
    const auto shift = [this](auto& header) {
        header.SetDatagramTag(header.GetDatagramTag() + m_tagOffset);
    };
    bool last = false;
    if (dispatch == SixLowPanDispatch::LOWPAN_FRAG1)
    {
        Edit<SixLowPanFrag1>(frame, shift);
    }
    else if (dispatch == SixLowPanDispatch::LOWPAN_FRAGN)
    {
        Edit<SixLowPanFragN>(frame, [&](auto& header) {
            shift(header);
            last = header.GetDatagramOffset() * 8 + frame->GetSize() >= header.GetDatagramSize();
        });
    }

    PassUp(frame, LOWPAN_ETHER_TYPE, reception.from, reception.broadcast);
    if (m_packet)
    {
        Mac::Reception whole = reception;
        whole.payload = std::exchange(m_packet, nullptr);
        m_receiver(whole);
    }
    else if (last)
    {
        // Until now the sender answered for the packet: it held a fragment, or knew of a failure.
        m_loss(frame);
    }
}

} // namespace ns3::lln
