#include <algorithm>
#include <string_view>

#include "client/cli/context.h"
#include "client/cli/interrupt.h"

int main(int count, char** words) {
  namespace cli = pipewave::cli;
  cli::HandleInterrupts();
  pipewave::client::SilenceGrpcLog();

  const cli::Result<cli::Arguments> arguments = cli::ParseArguments(count, words);
  if (!arguments.ok()) {
    const bool json = std::find(words, words + count, std::string_view("--json")) != words + count;
    return cli::Context({.json = json}).Conclude(arguments.status());
  }
  if (arguments->command == nullptr) return 0;
  cli::Context context(*arguments);
  return context.Conclude(arguments->command(context));
}
