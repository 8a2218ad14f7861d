#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "client/cli/context.h"
#include "client/cli/interrupt.h"

namespace {

namespace cli = pipewave::cli;

int Execute(const cli::Arguments& arguments) {
  cli::Context context(arguments);
  return context.Conclude(arguments.command(context));
}

}  // namespace

int main(int count, char** words) {
  cli::HandleInterrupts();
  pipewave::client::SilenceGrpcLog();

  const cli::Result<cli::Arguments> arguments = cli::ParseArguments(count, words);
  if (!arguments.ok()) {
    const bool json = std::find(words, words + count, std::string_view("--json")) != words + count;
    return cli::Context({.json = json}).Conclude(arguments.status());
  }
  if (arguments->command == nullptr) return 0;
  const int status = Execute(*arguments);
  // HDF5's exit handler crashes on a file that it failed to write.
  if (status != 0) std::_Exit(status);
  return 0;
}
