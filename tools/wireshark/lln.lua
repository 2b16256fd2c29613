-- Dissects lln's mesh header, and the frames of l2r and collect, in IEEE 802.15.4 captures:
--
--     wireshark -X lua_script:tools/wireshark/lln.lua capture.pcap
--
-- The layouts are in docs/architecture.md, docs/l2r.md and docs/collect.md.

local ROUTED_CONTROL = 0xffff
local LOWPAN = 0xa0ed
local ethertypes = DissectorTable.get("ethertype")

-- A protocol whose fields are rows of name, bytes, label, base and names of values.
local function protocol(name, title, rows)
    local p = { proto = Proto(name, title), name = name, fields = {}, sizes = {} }
    local makers = { ProtoField.uint8, ProtoField.uint16, nil, ProtoField.uint32 }
    for _, row in ipairs(rows) do
        local key, size, label = row[1], row[2], row[3]
        p.fields[key] = makers[size](name .. "." .. key, label, row[4] or base.DEC, row[5], row[6])
        p.sizes[key] = size
    end
    p.proto.fields = p.fields
    p.malformed = ProtoExpert.new(
        name .. ".malformed", "Malformed frame", expert.group.MALFORMED, expert.severity.ERROR)
    p.proto.experts = { p.malformed }
    return p
end

local MALFORMED = {}

-- Returns a function that adds the named fields in turn and gives the last one's value, and one
-- that says how many bytes are left.
local function reader(p, range, tree)
    local offset = 0
    local function read(...)
        local value
        for _, key in ipairs({ ... }) do
            local size = p.sizes[key]
            if offset + size > range:len() then error(MALFORMED) end
            tree:add(p.fields[key], range(offset, size))
            value = range(offset, size):uint()
            offset = offset + size
        end
        return value
    end
    return read, function() return range:len() - offset end
end

-- Runs a layout over all of a range, and returns its summary.
local function dissect(p, layout, range, tree)
    local subtree = tree:add(p.proto, range)
    local read, left = reader(p, range, subtree)
    local ok, summary = pcall(layout, read, left)
    if not ok and summary ~= MALFORMED then error(summary) end
    if ok and summary and left() == 0 then return summary end
    subtree:add_proto_expert_info(p.malformed)
    return "Malformed"
end

local mesh = protocol("lln", "lln mesh header", {
    { "dispatch", 1, "Dispatch", base.HEX, nil, 0xf0 },
    { "number", 1, "Mesh number", base.DEC, { [0] = "l2r", "collect", [7] = "experiment" }, 0x0e },
    { "data", 1, "Kind", base.DEC, { [0] = "Control", "Data" }, 0x01 },
    { "hop_limit", 1, "Hop limit" },
    { "src", 2, "Source", base.HEX },
    { "dst", 2, "Destination", base.HEX },
    { "type", 2, "EtherType", base.HEX, {
        [0x0800] = "IPv4", [0x88b5] = "Application data", [LOWPAN] = "6LoWPAN",
        [ROUTED_CONTROL] = "Routed control message",
    } },
    { "extension_length", 1, "Extension length" },
})

local l2r = protocol("l2r", "Layer 2 routing", {
    { "type", 1, "Type", base.DEC, { "Discovery", "Topology construction", "Route announcement" } },
    { "root", 2, "Root", base.HEX },
    { "boot", 2, "Boot number", base.HEX },
    { "msn", 1, "Mesh sequence number", base.HEX },
    { "depth", 1, "Depth" },
    { "pqm", 4, "Path quality, in thousandths" },
    { "lqt", 2, "Link quality threshold, in thousandths" },
    { "interval", 4, "TC interval, in ms" },
    { "queue_length", 2, "Queue length" },
    { "queue_size", 2, "Queue size" },
    { "delay", 2, "Queueing delay, in ms" },
    { "arrival_rate", 2, "Arrivals per 100 s" },
    { "ra_request", 1, "RA request number" },
    { "ra.address", 2, "Destination", base.HEX },
    { "ra.msn", 1, "Its mesh sequence number", base.HEX },
    { "ra.count", 1, "Its earlier announcements in that round" },
    { "ra.hops", 1, "Its hops from the sender" },
    { "course", 1, "Sender's depth (0: from parent to parent, 255: down)" },
    { "turn", 1, "Turn", base.DEC, { "To a sibling", "From a sibling" } },
})

function l2r.message(read, left)
    local code = read("type")
    read("root", "boot")
    if code == 1 then
        return "Discovery"
    elseif code == 2 then
        local msn, depth = read("msn"), read("depth")
        read("pqm", "lqt", "interval", "queue_length", "queue_size", "delay", "arrival_rate")
        read("ra_request")
        return string.format("TC, MSN 0x%02x, depth %d", msn, depth)
    elseif code == 3 then
        local addresses = {}
        while left() > 0 do
            addresses[#addresses + 1] = string.format("0x%04x", read("ra.address"))
            read("ra.msn", "ra.count", "ra.hops")
        end
        return "RA for " .. table.concat(addresses, " ")
    end
end

function l2r.header(read, left)
    local course = read("course")
    local turn = left() > 0 and read("turn")
    return course == 255 and "Down" or turn == 1 and "Sideways" or "Up"
end

local collect = protocol("collect", "Collection tree", {
    { "type", 1, "Type", base.DEC, { "Beacon", "Report", "Receipt" } },
    { "sink", 2, "Sink", base.HEX },
    { "boot", 2, "Boot number", base.HEX },
    { "round", 2, "Round" },
    { "hops", 1, "Hops" },
    { "cost", 2, "Path cost, in hundredths" },
    { "parent", 2, "Parent", base.HEX },
    { "serial", 1, "Report number" },
    { "course", 1, "Course", base.DEC, { [0] = "Up", "Up, with a report", "Down" } },
    { "relay", 2, "Relay", base.HEX },
})

local function report(read)
    local parent = read("parent")
    read("round", "serial")
    return string.format("parent 0x%04x", parent)
end

function collect.message(read)
    local code = read("type")
    if code == 1 then
        local round, hops = read("sink", "boot", "round"), read("hops")
        read("cost")
        return string.format("Beacon, round %d, hops %d", round, hops)
    elseif code == 2 or code == 3 then
        return (code == 2 and "Report of " or "Receipt for ") .. report(read)
    end
end

function collect.header(read, left)
    local course = read("course")
    if course == 0 then
        return "Up"
    elseif course == 1 then
        return "Up, reporting " .. report(read)
    elseif course == 2 then
        while left() > 0 do read("relay") end
        return "Down"
    end
end

local protocols = { [0] = l2r, collect }

-- Returns the summary, and what is left for other dissectors with its EtherType.
local function dissect_data(p, tvb, tree, header)
    if tvb:len() < 9 or tvb:len() < 9 + tvb(8, 1):uint() then
        header:add_proto_expert_info(mesh.malformed)
        return "Malformed"
    end
    local read = reader(mesh, tvb(1, 8), header)
    local src, dst = read("hop_limit", "src"), read("dst")
    local ethertype, size = read("type"), read("extension_length")
    header:set_len(9)
    local course = p and size > 0 and dissect(p, p.header, tvb(9, size), tree) or "Data"
    local summary = string.format("%s, 0x%04x to 0x%04x", course, src, dst)
    if tvb:len() == 9 + size then return summary end
    if p and ethertype == ROUTED_CONTROL then
        return summary .. ": " .. dissect(p, p.message, tvb(9 + size), tree)
    end
    return summary, tvb(9 + size), ethertype
end

local function heuristic(tvb, pinfo, tree)
    if tvb:len() == 0 or tvb(0, 1):bitfield(0, 4) ~= 3 then return false end
    local first = tvb(0, 1)
    local header = tree:add(mesh.proto, first)
    for _, key in ipairs({ "dispatch", "number", "data" }) do header:add(mesh.fields[key], first) end
    local p = protocols[first:bitfield(4, 3)]
    local summary, rest, ethertype = "Control", tvb:len() > 1 and tvb(1), nil
    if first:bitfield(7, 1) == 1 then
        summary, rest, ethertype = dissect_data(p, tvb, tree, header)
    elseif p then
        summary, rest = dissect(p, p.message, tvb(1, tvb:len() - 1), tree), nil
    end
    pinfo.cols.protocol = p and p.name or mesh.name
    pinfo.cols.info = summary
    if rest then
        -- Wireshark's 6LoWPAN would take elided addresses from this hop rather than from the mesh.
        local inner = ethertype == 0x0800 and ethertypes:get_dissector(ethertype)
        ;(inner or Dissector.get("data")):call(rest:tvb(), pinfo, tree)
    end
    return true
end

mesh.proto:register_heuristic("wpan", heuristic)
