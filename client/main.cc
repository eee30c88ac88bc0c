#include <algorithm>
#include <array>
#include <cstdio>

#include "client/commands.h"
#include "client/failure.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

struct Verb {
  const char* name;
  int (*run)(const Arguments&, Connection&);
  bool needs_lasting_server;
};

constexpr std::array<Verb, 12> kVerbs{{{"fit", Fit, false},
                                       {"inspect", Inspect, false},
                                       {"predict", Predict, false},
                                       {"score", Score, false},
                                       {"export", Export, false},
                                       {"upload", Upload, true},
                                       {"datasets", ListDatasets, true},
                                       {"jobs", ListJobs, true},
                                       {"get", Get, true},
                                       {"watch", Watch, true},
                                       {"cancel", Cancel, true},
                                       {"delete", Delete, true}}};

int Run(int argc, char** argv) {
  Arguments arguments;
  if (const std::optional<int> code = ParseArguments(argc, argv, arguments)) return *code;
  const Verb& verb = *std::ranges::find(kVerbs, arguments.verb, &Verb::name);
  if (arguments.server.address.empty() &&
      (verb.needs_lasting_server || arguments.detach || !arguments.dataset.empty())) {
    const std::string what = verb.needs_lasting_server ? verb.name
                             : arguments.detach        ? "--detach"
                                                       : "--dataset";
    throw Failure(kExitBadInput,
                  what +
                      " needs --server ADDRESS or LEASTACTION_SERVER, since a private server keeps "
                      "nothing; start one with leastaction-server");
  }
  Connection connection(arguments.server);
  return verb.run(arguments, connection);
}

}  // namespace
}  // namespace leastaction::client

int main(int argc, char** argv) {
  using namespace leastaction::client;
  try {
    return Run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "leastaction: %s\n", Printable(error.what()).c_str());
    const auto* failure = dynamic_cast<const Failure*>(&error);
    return failure != nullptr ? failure->exit_code() : kExitFailure;
  }
}
