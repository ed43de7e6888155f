#include <stepdyn/team.hpp>

#include <fmt/format.h>
#include <sys/utsname.h>

#include <algorithm>
#include <boost/range/adaptor/reversed.hpp>
#include <map>
#include <nlohmann/json.hpp>

#include <stepdyn/tasks.hpp>

#include "parallel/cluster.hpp"
#include "simd/dispatch.hpp"
#include "text/strings.hpp"

namespace stepdyn::tasks {
namespace {

using Identity = std::map<std::string, std::string>;

/// All that must be the same on every rank, by name.
Identity identity_of(const std::vector<std::string>& arguments) {
  utsname machine{};
  ::uname(&machine);
  Identity identity{{"the version", std::string(version())}, {"the architecture", machine.machine}};
  std::string name = "the command";
  for (const std::string& argument : arguments) {
    const bool is_flag = argument.starts_with("--");
    if (is_flag) name = argument.substr(0, argument.find('='));
    const std::string value =
        is_flag ? argument.substr(std::min(argument.size(), name.size() + 1)) : argument;
    std::string& values = identity[name];
    values += (values.empty() || value.empty() ? "" : " ") + value;
  }
  for (const char* const own : {"--threads", "--progress", "--quiet"}) identity.erase(own);
  return identity;
}

void refuse_difference(const Identity& root, const Identity& other, std::size_t rank) {
  const auto shown = [](const Identity& identity, const std::string& name) -> std::string {
    const auto found = identity.find(name);
    if (found == identity.end()) return "not given";
    return found->second.empty() ? "given" : detail::quote(found->second);
  };
  Identity names = root;
  names.insert(other.begin(), other.end());
  // Backwards, so that the version and the command come before any flag.
  for (const auto& [name, value] : boost::adaptors::reverse(names)) {
    if (root.contains(name) && other.contains(name) && root.at(name) == other.at(name)) continue;
    throw InputError(fmt::format(
        "the ranks differ: {} is {} on rank 0, but {} on rank {}. They share one run; start "
        "separate runs without mpirun",
        name, shown(root, name), shown(other, name), rank));
  }
}

}  // namespace

Team::Team(Transport& transport) : ranks_(std::make_unique<detail::Cluster>(transport)) {}

Team::~Team() = default;

bool Team::is_root() const { return ranks_->is_root(); }

void Team::leave(int status, const std::string& failure) { ranks_->leave(status, failure); }

void Team::agree(const std::vector<std::string>& arguments) {
  using nlohmann::json;
  // The root speaks first. Release 1.0 takes that for a file or a job and answers out of turn,
  // where it would otherwise wait for ever.
  std::string greeting(2 * sizeof(std::size_t), '\0');
  if (ranks_->share([&] { return greeting; }) != greeting)
    throw InputError("the ranks differ: the version is 1.0.0 on rank 0");
  // A rank that cannot use the instruction set that it was given fails here, before any work.
  detail::active_isa();
  // Release 1.1 looks for the identity, and so for the version, in the first entry of an array.
  const json own = json::array({json(identity_of(arguments))});
  const std::vector<std::string> all = ranks_->collect(detail::to_bytes(json::to_cbor(own)));
  ranks_->share([&] {
    for (std::size_t rank = 1; rank < all.size(); ++rank)
      refuse_difference(own[0].get<Identity>(), json::from_cbor(all[rank])[0].get<Identity>(),
                        rank);
    return std::string();
  });
}

}  // namespace stepdyn::tasks
