#pragma once

#include <google/protobuf/repeated_field.h>

#include <string>

namespace leastaction::client {

// A label in the margin, and text that wraps beside it.
std::string Entry(const std::string& label, const std::string& text);

std::string Notes(const google::protobuf::RepeatedPtrField<std::string>& notes);

// With as many digits as the error bar makes meaningful.
std::string Measured(double value, double error);

// To three digits.
std::string WithUnit(double value, const std::string& unit);

// With its digits, and then "± error" if there is one, and the unit.
std::string WithError(double value, double error, const std::string& unit = "");

}  // namespace leastaction::client
