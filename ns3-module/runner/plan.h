// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_PLAN_H
#define LLN_RUNNER_PLAN_H

// The runner's input. The module reads it, so that other programs can too.

#include "ns3/lln-plan.h"

#endif // LLN_RUNNER_PLAN_H
