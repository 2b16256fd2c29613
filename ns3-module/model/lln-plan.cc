// SPDX-License-Identifier: GPL-2.0-only

#include "lln-plan.h"

#include "lln-fail.h"

#include <charconv>
#include <fstream>
#include <sstream>

namespace ns3::lln
{

Record::Record(const std::string& line)
{
    std::istringstream fields(line);
    std::getline(fields, m_kind, '\t');
    for (std::string key; std::getline(fields, key, '=');)
    {
        std::getline(fields, m_fields[key], '\t');
    }
}

const std::string&
Record::GetKind() const
{
    return m_kind;
}

const std::map<std::string, std::string>&
Record::GetFields() const
{
    return m_fields;
}

bool
Record::Has(const std::string& key) const
{
    return m_fields.contains(key);
}

const std::string&
Record::GetText(const std::string& key) const
{
    if (!Has(key))
    {
        Fail("the plan's " + m_kind + " line has no " + key);
    }
    return m_fields.at(key);
}

template <typename T>
T
Record::Parse(const std::string& key) const
{
    const std::string& text = GetText(key);
    T value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size())
    {
        Fail("the plan's " + m_kind + " line has a bad " + key + ": " + text);
    }
    return value;
}

double
Record::GetNumber(const std::string& key) const
{
    return Parse<double>(key);
}

uint64_t
Record::GetCount(const std::string& key) const
{
    return Parse<uint64_t>(key);
}

bool
Record::GetFlag(const std::string& key) const
{
    return GetText(key) == "true";
}

Vector
Record::GetPosition() const
{
    return {GetNumber("x"), GetNumber("y"), GetNumber("z")};
}

Ptr<Node>
Record::GetNode(const std::string& key, const NodeContainer& nodes) const
{
    if (GetCount(key) >= nodes.GetN())
    {
        Fail("the plan's " + m_kind + " line names a node that does not exist");
    }
    return nodes.Get(GetCount(key));
}

Time
Record::GetTime(const std::string& key) const
{
    return NanoSeconds(GetCount(key));
}

Plan::Plan(const std::string& path)
{
    std::ifstream file(path);
    std::string line;
    if (!std::getline(file, line) || line != "lln-plan\tformat=1")
    {
        Fail(path + " cannot be read, or is not a plan of format 1");
    }
    while (std::getline(file, line))
    {
        Record record(line);
        m_records[record.GetKind()].push_back(record);
    }
}

const std::vector<Record>&
Plan::All(const std::string& kind) const
{
    static const std::vector<Record> none;
    const auto found = m_records.find(kind);
    return found == m_records.end() ? none : found->second;
}

const Record&
Plan::One(const std::string& kind) const
{
    if (All(kind).size() != 1)
    {
        Fail("the plan must have one " + kind + " line");
    }
    return All(kind).front();
}

} // namespace ns3::lln
