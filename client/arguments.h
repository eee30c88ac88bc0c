#pragma once

#include <optional>
#include <string>
#include <vector>

#include "leastaction/v1/job.pb.h"

namespace leastaction::client {

struct ServerOptions {
  std::string address;  // Empty for a private server.
  std::string token, token_file;
  bool tls = false;
  std::string tls_ca, tls_certificate, tls_key;
};

// The command line. arguments.cc describes each field as a flag.
struct Arguments {
  std::string verb;
  ServerOptions server;
  bool json = false;

  std::vector<std::string> files;
  std::string dataset;
  std::string request_id;
  v1::ReadOptions read_options;
  v1::FitOptions fit_options;
  bool detach = false;
  bool quiet = false;
  bool details = false;
  std::string plot_path, save_path;

  std::string id;  // Of a job or a dataset, or the path of a model file.
  bool id_is_dataset = false;
  int64_t after = 0;
  int limit = 50;
  v1::State state = v1::STATE_UNSPECIFIED;

  int front_size = 0;
  std::vector<std::string> start;
  double duration = 10;
  double step = 0;
  std::string forces_path;
  std::string format = "sympy";
  std::string output_path;
};

// Returns an exit code if the program is to end now.
std::optional<int> ParseArguments(int argc, char** argv, Arguments& arguments);

}  // namespace leastaction::client
