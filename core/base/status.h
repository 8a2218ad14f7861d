#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>
#include <variant>

namespace pipewave {

enum class Code {
  kOk,
  kInvalid,      // The request breaks a rule. The message names the field, its value and the rule.
  kBreakdown,    // The simulation cannot go on. The message says when and where.
  kDamaged,      // Stored bytes are not what was written.
  kNotFound,     // No such job, result or frame.
  kExhausted,    // A limit, or the disk, is used up for now.
  kDenied,       // The caller may not do this.
  kConflict,     // Not possible in the present state.
  kUnavailable,  // Worth trying again.
  kInternal,     // Anything else.
};

// Success, or a code with a message for the user.
class [[nodiscard]] Status {
 public:
  Status() = default;
  Status(Code code, std::string message) : code_(code), message_(std::move(message)) {}

  bool ok() const { return code_ == Code::kOk; }
  Code code() const { return code_; }
  const std::string& message() const { return message_; }

 private:
  Code code_ = Code::kOk;
  std::string message_;
};

template <typename... Args>
Status Error(Code code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

// The one form of a refusal: "gas.gamma = 0.5: must be above 1".
template <typename Value>
Status Invalid(std::string_view field, const Value& value, std::string_view rule) {
  return Error(Code::kInvalid, "{} = {}: {}", field, value, rule);
}

// A value, or the failure that prevented it. Only an ok() result may be dereferenced.
template <typename T>
class [[nodiscard]] Result {
 public:
  Result(Status failure) : content_(std::move(failure)) {}
  template <typename U = T>
  requires std::is_convertible_v<U, T> Result(U&& value)
      : content_(std::in_place_index<1>, std::forward<U>(value)) {}

  bool ok() const { return content_.index() == 1; }
  Status status() const { return ok() ? Status() : std::get<0>(content_); }

  T& operator*() & { return std::get<1>(content_); }
  const T& operator*() const& { return std::get<1>(content_); }
  T operator*() && { return std::get<1>(std::move(content_)); }
  T* operator->() { return &std::get<1>(content_); }
  const T* operator->() const { return &std::get<1>(content_); }

 private:
  std::variant<Status, T> content_;
};

}  // namespace pipewave

#define PW_RETURN_IF_ERROR(expression)                                  \
  do {                                                                  \
    if (::pipewave::Status pw_status = (expression); !pw_status.ok()) { \
      return pw_status;                                                 \
    }                                                                   \
  } while (false)

#define PW_JOIN_INNER(a, b) a##b
#define PW_JOIN(a, b) PW_JOIN_INNER(a, b)
#define PW_ASSIGN_INNER(result, target, expression) \
  auto result = (expression);                       \
  if (!result.ok()) return result.status();         \
  target = *std::move(result)

// PW_ASSIGN_OR_RETURN(auto plan, MakePlan(spec));
#define PW_ASSIGN_OR_RETURN(target, expression) \
  PW_ASSIGN_INNER(PW_JOIN(pw_result_, __COUNTER__), target, expression)
