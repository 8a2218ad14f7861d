#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/library/internal/toml_value.h"
#include "client/library/status.h"
#include "pipewave/v1/spec.pb.h"

namespace pipewave::client {

// TOML values into a Spec, by reflection: a new field in spec.proto is a new key with no code
// here. Only names and types are checked; the rules on values are the server's. A table's file is
// not read yet: its path is left in `file.name`.

// Fills an empty spec from a whole file. Paths are relative to `folder`.
Status FillSpec(const TomlValue& document, const std::filesystem::path& folder, v1::Spec& spec);

// Whether a dotted key, split at its dots, exists.
Status CheckKey(const std::vector<std::string>& path);

// Replaces one key's value with `text`, which is TOML or else a string.
Status SetKey(const std::vector<std::string>& path, const std::string& text, v1::Spec& spec);

}  // namespace pipewave::client
