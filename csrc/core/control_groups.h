// The limits that a container or a batch system has set.
#pragma once

#include <string>

namespace pafnuty {

// The number after `key` in a file, or its first one; `otherwise` if there is none, as when a limit reads "max".
double NumberIn(const std::string& path, const std::string& key, double otherwise);

// The bytes that are left, and the cores whose time may be used. Without a limit, each is infinite.
double RoomInControlGroups();
double CoresInControlGroups();

}  // namespace pafnuty
