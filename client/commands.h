// The verbs. Each returns the exit code, or throws Failure.
#pragma once

#include "client/arguments.h"
#include "client/connection.h"

namespace leastaction::client {

int Fit(const Arguments& arguments, Connection& connection);
int Upload(const Arguments& arguments, Connection& connection);
int Inspect(const Arguments& arguments, Connection& connection);
int ListJobs(const Arguments& arguments, Connection& connection);
int ListDatasets(const Arguments& arguments, Connection& connection);
int Get(const Arguments& arguments, Connection& connection);
int Watch(const Arguments& arguments, Connection& connection);
int Cancel(const Arguments& arguments, Connection& connection);
int Delete(const Arguments& arguments, Connection& connection);

int Predict(const Arguments& arguments, Connection& connection);
int Score(const Arguments& arguments, Connection& connection);
int Export(const Arguments& arguments, Connection& connection);

std::string ExportText(Connection& connection, const v1::ModelSource& source, v1::Format format);

}  // namespace leastaction::client
