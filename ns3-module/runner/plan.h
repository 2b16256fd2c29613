// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_PLAN_H
#define LLN_RUNNER_PLAN_H

#include "ns3/nstime.h"

#include <map>
#include <string>
#include <vector>

namespace ns3::lln::runner
{

/// One line of a plan: a word, and then fields of the form key=value, with tabs between.
class Record
{
  public:
    explicit Record(const std::string& line);

    /// The first word.
    const std::string& GetKind() const;
    /// All fields.
    const std::map<std::string, std::string>& GetFields() const;
    /// Whether there is such a field.
    bool Has(const std::string& key) const;
    /// A field as it stands. A missing or unreadable field ends the program.
    const std::string& GetText(const std::string& key) const;
    /// A field that holds a real number.
    double GetNumber(const std::string& key) const;
    /// A field that holds a whole number.
    uint64_t GetCount(const std::string& key) const;
    /// A field that holds nanoseconds.
    Time GetTime(const std::string& key) const;

  private:
    template <typename T>
    T Parse(const std::string& key) const;

    std::string m_kind;
    std::map<std::string, std::string> m_fields;
};

/// One run with every choice made, as `llnsim` writes it. Nodes are named by index.
class Plan
{
  public:
    explicit Plan(const std::string& path);

    /// The records of a kind, in order.
    const std::vector<Record>& All(const std::string& kind) const;
    /// The only record of a kind.
    const Record& One(const std::string& kind) const;

  private:
    std::map<std::string, std::vector<Record>> m_records;
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_PLAN_H
