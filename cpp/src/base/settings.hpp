// Reads a method's settings, checks them, and records the values in force.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "eupnea/types.hpp"

namespace eupnea {

class SettingsReader {
 public:
  /// `owner` names the method in messages.
  SettingsReader(Settings given, std::string owner) : given_(std::move(given)), owner_(std::move(owner)) {}

  double number(const std::string& name, double fallback, double low, double high);
  Index integer(const std::string& name, Index fallback, Index low, Index high);
  /// A number, or the word "auto", which is the default and gives no value.
  std::optional<double> number_or_auto(const std::string& name, double low, double high);
  bool flag(const std::string& name, bool fallback);
  /// One of `choices`; the first is the default.
  std::string choice(const std::string& name, std::initializer_list<const char*> choices);
  std::vector<double> numbers(const std::string& name, const std::vector<double>& fallback, double low, double high);
  /// Two ascending numbers.
  Range range(const std::string& name, Range fallback, double low, double high);
  /// Any kind of value, for the caller to check.
  const Setting& any(const std::string& name, const Setting& fallback);

  /// Refuses settings that were given but never read. Call it after reading them all, before the work starts.
  void finish() const;
  const Settings& in_force() const { return in_force_; }

 private:
  Settings given_;
  Settings in_force_;
  std::string owner_;
};

}  // namespace eupnea
