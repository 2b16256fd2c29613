// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_ROUTER_H
#define LLN_ROUTER_H

#include "lln-link.h"
#include "lln-types.h"

#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/random-variable-stream.h"

#include <any>
#include <memory>
#include <optional>
#include <variant>

namespace ns3::lln
{

/// A packet on its way, with what the protocol knows of it.
struct Datagram
{
    Ptr<Packet> payload;            ///< What the protocol does not read.
    Address source;                 ///< The node that made it.
    Address destination;            ///< The node that it is for.
    Address previousHop{};          ///< The neighbour that it came from; invalid at its source.
    uint8_t hopLimit{0};            ///< How many more hops it may travel.
    uint8_t failures{0};            ///< How often it has come back from this node's link layer.
    std::vector<uint8_t> header{};  ///< The protocol's own header.
    std::optional<Signal> signal{}; ///< How it was heard.
    std::any hostData{};            ///< Whatever else the host needs to send it on.
    uint64_t messageId{0};          ///< The protocol's number, if this is its control message.
};

/// What a protocol declares about itself.
struct ProtocolInfo
{
    std::string name;                  ///< As in scenario files.
    TypeId type;                       ///< The type of its routers.
    std::vector<std::string> messages; ///< Its types of control message.
    std::optional<uint8_t> meshNumber; ///< Set if it runs on the mesh-under host.
    std::optional<uint16_t> udpPort;   ///< Set if it runs on the IPv4 host.
    std::optional<uint8_t> icmpv6Type; ///< Set if it runs on the IPv6 host.

    /// The protocol of a name such as "l2r"; an unknown name ends the program.
    static const ProtocolInfo& Find(const std::string& name);
    /// The protocol whose routers are of that type.
    static const ProtocolInfo& Find(TypeId type);

    /// Ends the program, with the reason and the fix, unless a router's attribute takes the value.
    void Check(const std::string& attribute, const AttributeValue& value) const;
};

/**
 * One node's routing protocol: the Rust state machine with its timer, seed and packets.
 *
 * Each protocol is a subtype, such as ns3::lln::L2r, that has the protocol's parameters as its
 * attributes. The router is aggregated to its node, and boots when the simulation starts.
 */
class Router : public Object
{
  public:
    /// Whom a control message is for.
    enum class Scope
    {
        BROADCAST, ///< All neighbours.
        NEIGHBOUR, ///< One neighbour.
        ROUTED,    ///< Any node: the host wraps it in a Datagram and calls Route().
    };

    /// What carries a router's frames: a mesh-under device or an IP routing protocol.
    class Host
    {
      public:
        virtual ~Host() = default;
        /// The node's address.
        virtual Address GetRouterAddress() const = 0;
        /// The link layer; null on a device that is not lr-wpan.
        virtual Ptr<Link> GetLink() const = 0;
        /// Sends a control message; a hop limit of 0 leaves that to the host. One for a neighbour
        /// later goes to Transmitted().
        virtual void SendControl(Datagram message, Scope scope) = 0;
        /// Sends a packet to a neighbour, and later calls Transmitted().
        virtual void Forward(Datagram datagram, const Address& nextHop) = 0;
        /// Hands a packet to the layers above.
        virtual void Deliver(Datagram datagram) = 0;

        /// The node is about to boot, or has lost power.
        virtual void NotifyPower(bool /* on */)
        {
        }

        /// The packets that wait in the host, or below it but not in a Link.
        virtual std::vector<Ptr<const Packet>> GetHeld() const
        {
            return {};
        }
    };

    /// What follows from the protocol's parameters.
    struct Profile
    {
        bool needsRoot;      ///< Whether some node must be a root.
        uint8_t headerRoom;  ///< The bytes that its header needs in every packet.
        bool knowsPositions; ///< Whether every node is told all positions.
    };

    /// A row of the routing table.
    struct Entry
    {
        Address destination; ///< Where it leads.
        Address nextHop;     ///< The neighbour that packets go to.
        uint16_t hops;       ///< The path's length; 0 if unknown.
        double metric;       ///< The path's cost in the protocol's metric.
    };

    /// The samples of one of the protocol's figures.
    struct Tally
    {
        uint64_t count; ///< How many there were.
        double sum;     ///< Their sum.
        double max;     ///< The largest.
    };

    /// A table that the protocol adds to a run's files, such as its clusters.
    struct Table
    {
        std::string name;   ///< Its name.
        std::string header; ///< Its columns' names, with commas between.
        std::vector<std::vector<std::variant<std::string, Address>>> rows; ///< Texts and nodes.
    };

    /// The signature of the trace sources that give a packet and a node.
    using AddressTracedCallback = void (*)(Ptr<const Packet> packet, const Address& address);
    /// The signature of the Event trace source.
    using EventTracedCallback = void (*)(EventKind kind, const Address& peer);

    static TypeId GetTypeId();
    Router();
    ~Router() override;

    /// Puts the router on a node, carried by `host`.
    void Attach(Ptr<Node> node, Host* host);
    /// The link layer under it; null on a device that is not lr-wpan.
    Ptr<Link> GetLink() const;
    /// The node's address.
    Address GetAddress() const;
    /// The protocol.
    const ProtocolInfo& GetProtocol() const;
    /// What follows from the parameters; ones that conflict end the program.
    Profile GetProfile() const;
    /// Whether the node is a root or sink.
    bool IsRoot() const;

    /// Sets a parameter by its scenario key. Parameters are fixed once the router has started.
    void SetParameter(const std::string& key, const std::string& value);
    /// A parameter's value, by its scenario key.
    std::string GetParameter(const std::string& key) const;

    /// Boots the node with no memory of an earlier life, unless it is running.
    void Start();
    /// Cuts the node's power: its radio goes off, and its packets and state are lost.
    void Stop();
    /// Whether the node is on.
    bool IsRunning() const;
    /// Gives the protocol an order; returns whether it was accepted.
    bool Command(const std::string& name, double value);
    /// Names what tells the protocol the charge left, from 0 to 1.
    void SetBatteryGauge(Callback<double> gauge);
    /// Fixes the stream that the protocol's seed comes from, and returns 1.
    int64_t AssignStreams(int64_t stream);

    /// For the host: a control message has arrived.
    void Receive(Ptr<const Packet> message,
                 const Address& from,
                 bool broadcast,
                 uint8_t hopLimit,
                 std::optional<Signal> signal);
    /// For the host: a packet from an application or a neighbour needs routing.
    void Route(Datagram datagram);
    /// For the host: a unicast frame is finished. If `datagram` is a control message, the
    /// protocol is told which; a packet that failed goes back to it.
    void Transmitted(const Address& to, const TxOutcome& outcome, std::optional<Datagram> datagram);
    /// For the host: it had to give up a packet that it got from the protocol.
    void Drop(Ptr<const Packet> payload, DropCause cause);
    /// For the host: a neighbour sent a frame that could not be read.
    void Reject(const Address& from);

    /// The routing table.
    std::vector<Entry> GetRoutes() const;
    /// Prints the protocol's state and routing table.
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit = Time::S) const;
    /// Named numbers that describe the node now, such as "depth".
    std::map<std::string, double> GetState() const;
    /// The protocol's figures, over all the node's lives.
    std::map<std::string, Tally> GetFigures() const;
    /// This node's rows of the protocol's tables.
    std::vector<Table> GetTables() const;
    /// The packets in the protocol's own buffers and in its host's.
    std::vector<Ptr<const Packet>> GetHeld() const;

  private:
    /// The state machine and all else that has a cxx type.
    class Engine;

    void DoInitialize() override;
    void DoDispose() override;
    void SetRoot(bool root);
    void SetRecording(std::string file);
    std::string GetRecording() const;
    void CheckUnstarted(const std::string& what) const;

    Host* m_host{nullptr};
    bool m_root{false};
    bool m_running{false};
    Time m_startTime;
    EventId m_boot;
    std::string m_recording; ///< The file that the protocol's inputs are saved in, if any.
    std::map<std::string, std::string> m_parameters;
    Ptr<UniformRandomVariable> m_random;
    Callback<double> m_batteryGauge;
    std::unique_ptr<Engine> m_engine; ///< Made at the first boot.

    TracedCallback<Ptr<const Packet>, const Address&> m_originateTrace;
    TracedCallback<Ptr<const Packet>, const Address&> m_arriveTrace;
    TracedCallback<Ptr<const Packet>, const Address&> m_forwardTrace;
    TracedCallback<Ptr<const Packet>, const Address&> m_deliverTrace;
    TracedCallback<Ptr<const Packet>, DropCause> m_dropTrace;
    TracedCallback<Ptr<const Packet>, const Address&> m_controlTxTrace;
    TracedCallback<Ptr<const Packet>, const Address&> m_controlRxTrace;
    TracedCallback<EventKind, const Address&> m_eventTrace;
};

} // namespace ns3::lln

#endif // LLN_ROUTER_H
