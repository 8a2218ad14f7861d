#pragma once

#include <span>

namespace pipewave::server {

// Entry n turns a store of version n into one of version n + 1; version 0 is an empty file.
// To change the schema, add an entry. Never edit one that has been released.
std::span<const char* const> Migrations();

}  // namespace pipewave::server
