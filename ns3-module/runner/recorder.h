// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_RECORDER_H
#define LLN_RUNNER_RECORDER_H

#include "traffic.h"

#include <filesystem>
#include <fstream>

namespace ns3::lln::runner
{

/// A result file whose failure to be written ends the program.
class OutputFile : public std::ofstream
{
  public:
    /// Creates the file with its first line.
    OutputFile(const std::filesystem::path& path, const std::string& header);
    /// Closes the file.
    void Finish();

  private:
    std::filesystem::path m_path;
};

/**
 * Writes a run's files: ledger.csv, events.csv and routes.csv for users, and counts.csv, from which
 * `llnsim` makes the figures of nodes and runs.
 */
class Recorder
{
  public:
    Recorder(const Plan& plan,
             const World& world,
             const Stack& stack,
             Ptr<Ledger> ledger,
             const std::filesystem::path& folder);

    /// Notes a number of a node, by index, that the run's figure is the sum of.
    void Count(uint32_t node, const std::string& name, double value);
    /// Notes a number of a node, by index, that the run's figure is the mean of.
    void Average(uint32_t node, const std::string& name, double value);
    /// Notes a figure of the whole run; one without a value gets an empty cell.
    void Note(const std::string& name, std::optional<double> value);
    /// Notes a number that describes a node, by index.
    void Describe(uint32_t node, const std::string& name, double value);

    /// Writes what is known only at the end. An unbalanced ledger or a deaf radio ends the program.
    void Finish(const Traffic& traffic);

    /// The id of the node that has an address, as a CSV cell; empty if there is none.
    const std::string& NameOf(const Address& address) const;

  private:
    void Write(uint32_t node, const char* kind, const std::string& name, Router::Tally tally);
    void WriteTable(const Router::Table& table);
    void OnEntry(const Ledger::Entry& entry);
    void OnEvent(uint32_t node, EventKind kind, const Address& peer);
    void OnForward(uint32_t node, Ptr<const Packet> packet, const Address& nextHop);
    void WriteLink(uint32_t node, const Link& link);
    void WriteRouter(uint32_t node, const Router& router);

    const World& m_world;
    const Stack& m_stack;
    Ptr<Ledger> m_ledger;
    std::vector<std::string> m_names; ///< The nodes' ids, quoted for CSV already.
    std::vector<uint64_t> m_forwarded;
    OutputFile m_entries;
    OutputFile m_events;
    OutputFile m_routes;
    OutputFile m_counts;
    std::filesystem::path m_folder;
    std::map<std::string, OutputFile> m_tables;
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_RECORDER_H
