#include "core/control_groups.h"

#include <algorithm>
#include <cmath>
#include <fstream>

namespace pafnuty {
namespace {

// Every group from this process's own up to the root can set a limit. `limitOf` takes a folder, and its version.
template <class Limit>
double LeastOver(const std::string& controller, Limit limitOf) {
  double least = INFINITY;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":" + controller + ":") == std::string::npos) continue;
    for (std::string path = line.substr(line.find(':', line.find(':') + 1) + 1) + "/"; !path.empty();) {
      least = std::min(least, limitOf("/sys/fs/cgroup" + (unified ? "" : "/" + controller) + path, unified));
      path.pop_back();
      path.erase(path.rfind('/') + 1);
    }
  }
  return least;
}

}  // namespace

double NumberIn(const std::string& path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) continue;
  double value;
  return file >> value ? value : otherwise;
}

// Cached files give way.
double RoomInControlGroups() {
  return LeastOver("memory", [](const std::string& folder, bool unified) {
    return NumberIn(folder + (unified ? "memory.max" : "memory.limit_in_bytes"), "", INFINITY) -
           NumberIn(folder + "memory.stat", unified ? "anon" : "total_rss", 0);
  });
}

double CoresInControlGroups() {
  return LeastOver("cpu,cpuacct", [](const std::string& folder, bool unified) {
    double quota = 0, period = 0;
    if (unified) {
      std::ifstream(folder + "cpu.max") >> quota >> period;
    } else {
      quota = NumberIn(folder + "cpu.cfs_quota_us", "", 0), period = NumberIn(folder + "cpu.cfs_period_us", "", 0);
    }
    return quota > 0 && period > 0 ? quota / period : INFINITY;
  });
}

}  // namespace pafnuty
