// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_FINGERPRINT_H
#define LLN_RUNNER_FINGERPRINT_H

#include <string>

namespace ns3::lln::runner
{

/**
 * A hash of the code and constants of this program, the module with its protocols, and ns-3. It is
 * taken from memory, so it describes what runs even if the files have been rebuilt since.
 */
std::string Fingerprint();

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_FINGERPRINT_H
