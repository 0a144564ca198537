#include "base/settings.hpp"

#include <cmath>

#include "base/check.hpp"

namespace eupnea {

const Setting& SettingsReader::any(const std::string& name, const Setting& fallback) {
  const auto found = given_.find(name);
  return in_force_[name] = found == given_.end() ? fallback : found->second;
}

double SettingsReader::number(const std::string& name, double fallback, double low, double high) {
  const auto* value = std::get_if<double>(&any(name, fallback));
  require(value != nullptr, name, " is not a number; give a value from ", low, " to ", high);
  require_within(*value, low, high, name);
  return *value;
}

Index SettingsReader::integer(const std::string& name, Index fallback, Index low, Index high) {
  const double value = number(name, static_cast<double>(fallback), static_cast<double>(low), static_cast<double>(high));
  require(value == std::floor(value), name, " is ", value, "; give a whole number");
  return static_cast<Index>(value);
}

std::optional<double> SettingsReader::number_or_auto(const std::string& name, double low, double high) {
  const Setting automatic = std::string("auto");
  if (any(name, automatic) == automatic) return std::nullopt;
  return number(name, low, low, high);
}

bool SettingsReader::flag(const std::string& name, bool fallback) { return integer(name, fallback ? 1 : 0, 0, 1) == 1; }

std::string SettingsReader::choice(const std::string& name, std::initializer_list<const char*> choices) {
  const auto* value = std::get_if<std::string>(&any(name, std::string(*choices.begin())));
  std::string listed;
  for (const char* option : choices) {
    if (value != nullptr && *value == option) return *value;
    listed += text(listed.empty() ? "" : ", ", option);
  }
  throw InputError(text(name, value != nullptr ? " is '" + *value + "'" : " is not a word", "; choose from ", listed));
}

std::vector<double> SettingsReader::numbers(const std::string& name, const std::vector<double>& fallback, double low,
                                            double high) {
  const Setting& setting = any(name, fallback);
  std::vector<double> values;
  if (const auto* one = std::get_if<double>(&setting)) values.push_back(*one);
  if (const auto* several = std::get_if<std::vector<double>>(&setting)) values = *several;
  require(!values.empty(), name, " holds no numbers; give values from ", low, " to ", high);
  for (const double value : values) require_within(value, low, high, "a value of " + name);
  return values;
}

Range SettingsReader::range(const std::string& name, Range fallback, double low, double high) {
  const std::vector<double> ends = numbers(name, {fallback.low, fallback.high}, low, high);
  require(ends.size() == 2 && ends[0] < ends[1], name, " is not a range; give two numbers, the lower first");
  return {ends[0], ends[1]};
}

void SettingsReader::finish() const {
  for (const auto& given : given_) {
    if (in_force_.count(given.first) > 0) continue;
    std::string known;
    for (const auto& setting : in_force_) known += text(known.empty() ? "" : ", ", setting.first);
    throw InputError(text(owner_, " has no setting '", given.first, "'; ",
                          known.empty() ? "leave it out" : "its settings are " + known));
  }
}

}  // namespace eupnea
