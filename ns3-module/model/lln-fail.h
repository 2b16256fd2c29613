// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_FAIL_H
#define LLN_FAIL_H

#include <string>

namespace ns3::lln
{

/**
 * Prints a message and ends the program with status 1, without a core dump.
 * @param message What went wrong and, if the user can mend it, how.
 */
[[noreturn]] void Fail(const std::string& message);

} // namespace ns3::lln

#endif // LLN_FAIL_H
