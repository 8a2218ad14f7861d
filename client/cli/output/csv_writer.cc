#include <fmt/compile.h>

#include "client/cli/output/frame_writer.h"

namespace pipewave::cli {
namespace {

class CsvWriter final : public FrameWriter {
 public:
  explicit CsvWriter(WholeFile file) : file_(std::move(file)) {}

  client::Status Add(const client::Cells& cells) override {
    constexpr size_t kLongestRow = 4 * 25;  // A double takes at most 24 characters.
    const std::string time = fmt::to_string(cells.time);
    const size_t header = started_ ? 0 : kHeader.size();
    started_ = true;
    text_.resize(header + kLongestRow * cells.density.size());
    char* end = text_.data() + kHeader.copy(text_.data(), header);
    for (int64_t i = 0; i < std::ssize(cells.density); ++i) {
      end = fmt::format_to(end, FMT_COMPILE("{},{},{},{}\n"), time,
                           client::CellCentre(cells.grid, cells.offset + i), cells.density[i],
                           cells.mass_flux[i]);
    }
    return file_.Write({text_.data(), end});
  }

  client::Status Finish(const client::Client&, const std::string&) override {
    return file_.Commit();
  }

 private:
  static constexpr std::string_view kHeader = "time,x,density,mass_flux\n";

  WholeFile file_;
  bool started_ = false;
  std::string text_;
};

}  // namespace

std::unique_ptr<FrameWriter> NewCsvWriter(WholeFile file) {
  return std::make_unique<CsvWriter>(std::move(file));
}

}  // namespace pipewave::cli
