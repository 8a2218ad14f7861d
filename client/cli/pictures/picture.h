#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "client/cli/context.h"
#include "client/cli/pictures/figure.h"

namespace pipewave::cli {

// The file of a picture that is yet to be drawn.
class Picture {
 public:
  // Gives none if `name` is empty. Call it before any work: it checks the name and finds gnuplot.
  static Result<std::optional<Picture>> Begin(Context& context, std::string_view option,
                                              const std::string& name);

  Status Draw(const Figure& figure);

 private:
  Picture(WholeFile file, std::filesystem::path gnuplot)
      : file_(std::move(file)), gnuplot_(std::move(gnuplot)) {}

  WholeFile file_;
  std::filesystem::path gnuplot_;
};

// The spec's or job's name, for a picture's title.
std::string SubjectTitle(const Arguments& arguments);

}  // namespace pipewave::cli
