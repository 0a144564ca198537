#include <algorithm>

#include "eupnea/beats.hpp"
#include "eupnea/filter.hpp"
#include "eupnea/signal.hpp"
#include "testing.hpp"

using namespace eupnea;
using namespace eupnea::testing;

TEST(cleaning_bridges_a_missed_beat) {
  std::vector<double> times_s = breathing_beats_s(15, 120);
  const double missed_s = times_s[50];
  times_s.erase(times_s.begin() + 50);
  const CleanBeats beats = clean_beats(Recording::from_beats(times_s));
  CHECK(beats.corrections.size() == 1 && beats.corrections[0].fault == BeatFault::missed);
  CHECK_NEAR(beats.runs.at(0).time_s.at(50), missed_s, 0.05);
  CHECK(beats.runs[0].time_s.back() == times_s.back());
}

TEST(cleaning_keeps_its_promises_on_hostile_beats) {
  Random random(1);
  for (int trial = 0; trial < 600; ++trial) {
    Recording recording;
    double time_s = 0;
    const double jitter = random.uniform(0, 0.9);
    for (Index i = random.integer(0, trial % 2 == 0 ? 6 : 150); i > 0; --i) {
      const double usual_s = 0.8 * (1 + jitter * random.uniform(-1, 1));
      time_s += trial % 5 == 0 ? random.hostile(usual_s) : random.integer(0, 20) == 0 ? random.uniform(0, 12) : usual_s;
      recording.beat_times_s.push_back(time_s);
      recording.ectopic.push_back(random.integer(0, 30) == 0 ? 1 : 0);
    }
    is_refused([&] {
      const CleanBeats beats = clean_beats(recording);
      for (const BeatRun& run : beats.runs) {
        for (std::size_t i = 0; i < run.time_s.size(); ++i) {
          CHECK(run.interval_s[i] > 0 && (i == 0 || run.time_s[i] > run.time_s[i - 1]));
          CHECK(run.source[i] < 0 || recording.beat_times_s.at(run.source[i]) == run.time_s[i]);
        }
      }
      for (const HeartSignal& signal : heart_signals(recording, beats, random.hostile(4))) {
        for (const Complex& value : analytic_modulation(signal, {0.1, 0.65})) CHECK(std::isfinite(std::abs(value)));
      }
    });
  }
}

TEST(filters_stay_finite_or_refuse) {
  Random random(2);
  for (int trial = 0; trial < 600; ++trial) {
    const std::vector<double> x = random.hostile_signal(random.integer(0, 40));
    is_refused([&] {
      const std::vector<double> y = butterworth(x, random.hostile(4), {random.hostile(0.1), random.hostile(0.6)},
                                                static_cast<int>(random.integer(-1, 21)));
      CHECK(y.size() == x.size() && std::all_of(y.begin(), y.end(), [](double value) { return std::isfinite(value); }));
    });
    is_refused([&] { CHECK(analytic_signal(x).size() == x.size()); });
  }
}
