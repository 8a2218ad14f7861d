#pragma once

#include <string>
#include <string_view>

#include "core/base/status.h"
#include "core/problem/spec.h"
#include "server/store/fields.h"

namespace pipewave::server {

// A spec's fields under the spec file's dotted keys. Nothing is lost either way.
Fields FieldsOfSpec(const Spec& spec);
Spec SpecOfFields(Fields fields);

std::string EncodeSpec(const Spec& spec);
// Fails with kDamaged.
Result<Spec> DecodeSpec(std::string_view bytes);

}  // namespace pipewave::server
