#include "client/library/presets.h"

#include <array>

namespace pipewave::client {

std::span<const Preset> Presets() {
  // The build writes this list from client/presets.
  static constexpr std::array kPresets = {
#include "presets.inc"
  };
  return kPresets;
}

const Preset* FindPreset(std::string_view name) {
  for (const Preset& preset : Presets()) {
    if (preset.name == name) return &preset;
  }
  return nullptr;
}

}  // namespace pipewave::client
