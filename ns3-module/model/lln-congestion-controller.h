// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_CONGESTION_CONTROLLER_H
#define LLN_CONGESTION_CONTROLLER_H

#include "lln-router.h"

#include <functional>

namespace ns3::lln
{

/**
 * L2R's central congestion controller. At each step it looks at the nodes near the root, and sets
 * the CSMA/CA parameters and the link quality threshold of all nodes.
 *
 * A simulation has one, and MeshHelper puts every L2R router under it. It does nothing unless the
 * routers' Controller or Policy attribute asks for it, or a program gives it an agent.
 */
class CongestionController : public Object
{
  public:
    /// What the network did since the last step.
    struct Step
    {
        double queueLength; ///< The mean queue length now of the nodes of depth 1 to 3.
        double arrivalRate; ///< Their mean arrival rate, in packets a second.
        double delay;       ///< The mean seconds that their frames spent in the link layer.
        double reward;      ///< What the step earned.
        uint64_t sent;      ///< Packets sent.
        uint64_t delivered; ///< Packets that arrived for the first time.
        uint64_t dropped;   ///< Copies given up of packets that had not arrived.
    };

    /// Chooses the next action, from 0 to 5.
    using Agent = std::function<uint32_t(const Step&)>;
    /// The signature of the Step trace source.
    using StepTracedCallback = void (*)(const Step& step, uint32_t action);

    static TypeId GetTypeId();
    CongestionController();
    ~CongestionController() override;

    /// The simulation's controller, which is made if need be. There must be a node.
    static Ptr<CongestionController> Get();

    /// Puts an L2R router under the controller.
    void Add(Ptr<Router> router);
    /// Lets `agent` choose instead of the routers' policy. Call it before Simulator::Run.
    void SetAgent(Agent agent);
    /// Whether it acts. That is settled when the simulation starts.
    bool IsOn() const;
    /// Whether its policy was trained on a run with that number.
    bool WasTrainedOn(uint64_t run) const;
    /// Ends the present step without acting, to get the last one after Simulator::Run.
    Step FinishStep();

  private:
    /// All that has a cxx type.
    struct Core;

    void DoDispose() override;
    void Begin();
    void Follow(Router& router);
    void Act();

    std::vector<Ptr<Router>> m_routers;
    Agent m_agent;
    bool m_begun{false};
    std::unique_ptr<Core> m_core; ///< Null while it is off.
    TracedCallback<const Step&, uint32_t> m_stepTrace;
};

} // namespace ns3::lln

#endif // LLN_CONGESTION_CONTROLLER_H
