// SPDX-License-Identifier: GPL-2.0-only

// Makes an ns-3 type, with attributes, of each protocol that Rust declares.

#include "lln-bridge.h"
#include "lln-router.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <charconv>

namespace ns3::lln
{

namespace
{

/// An attribute's value as a scenario file would have it.
std::string
ToText(const AttributeValue& value)
{
    if (const auto time = dynamic_cast<const TimeValue*>(&value))
    {
        return std::to_string(time->Get().GetNanoSeconds()) + "ns";
    }
    if (const auto number = dynamic_cast<const DoubleValue*>(&value))
    {
        char digits[32];
        return {digits, std::to_chars(std::begin(digits), std::end(digits), number->Get()).ptr};
    }
    return value.SerializeToString(nullptr);
}

/// Puts checked text into an attribute's value of any class.
bool
FromText(const std::string& text, AttributeValue& value)
{
    if (const auto time = dynamic_cast<TimeValue*>(&value))
    {
        time->Set(NanoSeconds(OrFail([&] { return ffi::time_in_nanos(text); })));
        return true;
    }
    return value.DeserializeFromString(text, nullptr);
}

/// Checks a parameter's values with the same Rust code that checks scenario files.
class ParameterChecker : public AttributeChecker
{
  public:
    ParameterChecker(std::string protocol, const ffi::ParamInfo& param)
        : m_protocol(std::move(protocol)),
          m_key(param.key),
          m_values(param.values),
          m_class(param.value_class)
    {
    }

    /// Why a value is refused; empty if it is not.
    std::string GetObjection(const AttributeValue& value) const
    {
        const std::string text = ToText(value);
        try
        {
            ffi::normalise(m_protocol,
                           m_key,
                           Borrow(std::vector<uint8_t>(text.begin(), text.end())));
            return "";
        }
        catch (const std::exception& error)
        {
            return error.what();
        }
    }

    bool Check(const AttributeValue& value) const override
    {
        return GetObjection(value).empty();
    }

    std::string GetValueTypeName() const override
    {
        return GetPlainChecker()->GetValueTypeName();
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return true;
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return m_values;
    }

    Ptr<AttributeValue> Create() const override
    {
        return GetPlainChecker()->Create();
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return Check(source) && FromText(ToText(source), destination);
    }

  private:
    Ptr<const AttributeChecker> GetPlainChecker() const
    {
        switch (m_class)
        {
        case ffi::ValueClass::Boolean:
            return MakeBooleanChecker();
        case ffi::ValueClass::Uinteger:
            return MakeUintegerChecker<uint32_t>();
        case ffi::ValueClass::Double:
            return MakeDoubleChecker<double>();
        case ffi::ValueClass::Time:
            return MakeTimeChecker();
        default:
            return MakeStringChecker();
        }
    }

    std::string m_protocol;
    std::string m_key;
    std::string m_values;
    ffi::ValueClass m_class;
};

/// Keeps a parameter in its router, as text.
class ParameterAccessor : public AttributeAccessor
{
  public:
    explicit ParameterAccessor(std::string key)
        : m_key(std::move(key))
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        dynamic_cast<Router&>(*object).SetParameter(m_key, ToText(value));
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        return FromText(dynamic_cast<const Router&>(*object).GetParameter(m_key), value);
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    std::string m_key;
};

template <typename T>
std::optional<T>
UnlessNegative(int32_t number)
{
    return number < 0 ? std::nullopt : std::optional<T>(number);
}

ProtocolInfo
Register(const ffi::ProtocolInfo& declared)
{
    const std::string prefix = "ns3::lln::";
    const std::string name(declared.name);
    const TypeId parent = declared.base_type_name.empty()
                              ? Router::GetTypeId()
                              : TypeId::LookupByName(prefix + std::string(declared.base_type_name));
    TypeId type(prefix + std::string(declared.type_name));
    type.SetParent(parent).SetGroupName("Lln").AddConstructor<Router>();
    for (const ffi::ParamInfo& param : declared.params)
    {
        const auto checker = Create<ParameterChecker>(name, param);
        const auto initial = checker->Create();
        FromText(std::string(param.initial), *initial);
        type.AddAttribute(std::string(param.attribute),
                          std::string(param.help),
                          *initial,
                          Create<ParameterAccessor>(std::string(param.key)),
                          checker);
    }
    std::vector<std::string> messages;
    for (const rust::String& message : declared.messages)
    {
        messages.emplace_back(message);
    }
    return {name,
            type,
            messages,
            UnlessNegative<uint8_t>(declared.mesh_number),
            UnlessNegative<uint16_t>(declared.udp_port),
            UnlessNegative<uint8_t>(declared.icmpv6_type)};
}

const std::vector<ProtocolInfo>&
AllProtocols()
{
    static const auto all = [] {
        std::vector<ProtocolInfo> protocols;
        std::ranges::transform(OrFail(ffi::protocols), std::back_inserter(protocols), Register);
        return protocols;
    }();
    return all;
}

/// The types exist before main(), as ns-3's own do, for Config::SetDefault and the command line.
const auto& g_protocols [[maybe_unused]] = AllProtocols();

} // namespace

const ProtocolInfo&
ProtocolInfo::Find(const std::string& name)
{
    std::string known;
    for (const ProtocolInfo& protocol : AllProtocols())
    {
        if (protocol.name == name || protocol.type.GetName() == name)
        {
            return protocol;
        }
        known += (known.empty() ? "" : ", ") + protocol.name;
    }
    Fail("there is no protocol \"" + name + "\"; use one of: " + known);
}

const ProtocolInfo&
ProtocolInfo::Find(TypeId type)
{
    const auto found = std::ranges::find(AllProtocols(), type, &ProtocolInfo::type);
    return found != AllProtocols().end() ? *found : Find(type.GetName());
}

void
ProtocolInfo::Check(const std::string& attribute, const AttributeValue& value) const
{
    TypeId::AttributeInformation info;
    if (!type.LookupAttributeByName(attribute, &info))
    {
        Fail(name + " has no attribute " + attribute + "; `llnsim protocols " + name +
             "` lists them");
    }
    if (const auto checker = DynamicCast<const ParameterChecker>(info.checker))
    {
        if (const std::string objection = checker->GetObjection(value); !objection.empty())
        {
            Fail(name + ": " + attribute + ": " + objection);
        }
    }
}

} // namespace ns3::lln
