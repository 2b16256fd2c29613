// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_EVENTS_H
#define LLN_RUNNER_EVENTS_H

#include "stack.h"

namespace ns3::lln::runner
{

/// Schedules the plan's events: nodes that fail, recover and move, and links that are cut.
void ScheduleEvents(const Plan& plan, const World& world, Stack& stack);

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_EVENTS_H
