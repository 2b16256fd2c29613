// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_PLAN_H
#define LLN_PLAN_H

#include "ns3/node-container.h"
#include "ns3/nstime.h"
#include "ns3/vector.h"

#include <map>
#include <string>
#include <vector>

namespace ns3::lln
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
    /// A field that holds `true` or `false`.
    bool GetFlag(const std::string& key) const;
    /// The fields x, y and z.
    Vector GetPosition() const;
    /// The one of `nodes` that a field names by index.
    Ptr<Node> GetNode(const std::string& key, const NodeContainer& nodes) const;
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
    /// Reads a file, such as the output of `llnsim check FILE --plan`.
    explicit Plan(const std::string& path);

    /// The records of a kind, in order.
    const std::vector<Record>& All(const std::string& kind) const;
    /// The only record of a kind.
    const Record& One(const std::string& kind) const;

  private:
    std::map<std::string, std::vector<Record>> m_records;
};

} // namespace ns3::lln

#endif // LLN_PLAN_H
