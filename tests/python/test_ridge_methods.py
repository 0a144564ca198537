"""The five methods that follow the ridge of a map, their paper's models, and its study."""

import numpy as np
import pytest

import distributions as study
from eupnea import InputError, Recording, breathing_rate, simulate
from helpers import breathing_intervals_ms

each_method = pytest.mark.parametrize("method", study.METHODS)


def middle(result, margin_s=30):
    return (result.time > result.time[0] + margin_s) & (result.time < result.time[-1] - margin_s)


def two_waves(fs, duration_s=200):
    t = np.arange(0, duration_s, 1 / fs)
    return 40 * np.exp(2j * np.pi * (0.2 * t + 2.5e-4 * t**2)) + 15 * np.exp(2j * np.pi * 0.42 * t)


@each_method
def test_follows_the_ipfm_model(method):
    model = simulate.ipfm()
    found = breathing_rate(model.recording, method)
    assert np.abs(found.rate - np.interp(found.time, model.time, model.rate))[middle(found)].max() < 0.4
    assert np.isfinite(found.rate).all()
    assert found.map is None


def test_defaults_are_the_papers():
    recording = simulate.ipfm().recording
    expected = {
        "spectrogram": {"window_length": 91},
        "s_method": {"window_length": 91, "width": 21},
        "modified_b": {"beta": 0.05, "lag_length": 64},
        "aok": {"window_length": 64},
        "adtfd": {"a": 3, "b": 8, "size": 64},
    }
    for method, own in expected.items():
        shared = {"band": [6, 30], "fs_hz": 4 / 3, "n_freq": 512, "filter_s": 64}
        assert (shared | own).items() <= breathing_rate(recording, method).settings.items()


@pytest.mark.parametrize(("hz", "gain"), [(0.05, 0), (0.1, 0.5), (0.3, 1), (0.5, 0.5), (0.56, 0)])
def test_the_filter_halves_the_power_at_the_edges_of_the_band(hz, gain):
    def peak(hz):
        series = 50 * np.cos(2 * np.pi * hz * np.arange(1200) / 4)
        return breathing_rate(Recording.from_hrv(series, 4), "spectrogram", keep_map=True).map.values[200].max()

    assert peak(hz) / peak(0.25) == pytest.approx(gain, abs=0.02)


@each_method
def test_the_track_does_not_depend_on_scale_or_input_rate(method):
    def track(series, fs):
        found = breathing_rate(Recording.from_hrv(series, fs), method)
        return found.rate[:260]

    expected = track(two_waves(4).real, 4)
    for scale in (1e-6, 1e6):
        np.testing.assert_allclose(track(scale * two_waves(4).real, 4), expected, atol=1e-5)
    for series, fs in [(two_waves(2).real, 2), (two_waves(25).real, 25), (two_waves(4), 4)]:
        np.testing.assert_allclose(track(series, fs)[40:-40], expected[40:-40], atol=0.02)


@each_method
@pytest.mark.parametrize("fs_hz", [8 / 3, 4])
def test_the_map_spans_the_same_seconds_and_hertz_at_a_higher_rate(method, fs_hz):
    recording = Recording.from_hrv(two_waves(4).real, 4)
    paper, faster = (breathing_rate(recording, method, keep_map=True, fs_hz=fs) for fs in (4 / 3, fs_hz))
    np.testing.assert_allclose(faster.time, paper.time)
    np.testing.assert_allclose(faster.map.frequency, paper.map.frequency)
    assert np.corrcoef(faster.map.values.ravel(), paper.map.values.ravel())[0, 1] > 0.99


@each_method
def test_a_higher_band_finds_fast_breathing(method):
    recording = Recording.from_rr(breathing_intervals_ms(55, 120, mean_ms=350, swing_ms=5, noise_ms=0.5))
    found = breathing_rate(recording, method, band=(20, 70))
    np.testing.assert_allclose(found.rate[middle(found)], 55, atol=0.3)


@each_method
def test_nothing_is_found_above_half_the_heart_rate(method):
    t = np.arange(0, 120, 0.25)
    series = 1400 + 50 * np.sin(2 * np.pi * 0.45 * t) + 20 * np.sin(2 * np.pi * 0.2 * t)
    assert np.nanmax(breathing_rate(Recording.from_hrv(series, 4), method).rate) < 60 / 1.4 / 2 + 0.3


@each_method
def test_the_map_runs_across_gaps_on_the_recordings_clock(method):
    first, second = (np.cumsum(breathing_intervals_ms(per_min, 120)) / 1000 for per_min in (12, 20))
    recording = Recording.from_beats(1000 + np.r_[first, 160.3 + second])
    found = breathing_rate(recording, method, keep_map=True)
    np.testing.assert_array_equal(found.rate, breathing_rate(recording, method, threads=1).rate)
    np.testing.assert_allclose(found.map.time, found.time[: len(found.map.time)])
    assert found.map.time[-1] > found.time[-1] - 1
    np.testing.assert_allclose(60 * found.map.ridge(), found.rate[: len(found.map.time)])
    np.testing.assert_allclose(np.interp([1060, 1140, 1220], found.time, found.rate), [12, np.nan, 20], atol=0.2)


@each_method
def test_bad_settings_are_refused(method):
    recording = simulate.ipfm().recording
    with pytest.raises(InputError, match="no setting 'kappa'"):
        breathing_rate(recording, method, kappa=1)
    with pytest.raises(InputError, match="fs_hz"):
        breathing_rate(recording, method, fs_hz=0.5)


def test_ipfm_is_seeded_and_keeps_to_its_equations():
    model = simulate.ipfm(seed=3)
    np.testing.assert_array_equal(model.signal, simulate.ipfm(seed=3).signal)
    assert not np.allclose(model.signal, simulate.ipfm(seed=4).signal)
    assert (len(model.signal), model.fs) == (400, 4 / 3)
    np.testing.assert_allclose(model.frequency[[0, -1]], [0.12, 0.30], atol=1e-3)
    jitter_ms = 1000 * np.abs(model.recording.beat_times - np.arange(301))
    assert 31 < jitter_ms.max() < 34
    assert jitter_ms[-5:].max() < 1.5
    with pytest.raises(InputError, match="seed"):
        simulate.ipfm(seed=-1)


def test_am_fm_truth_is_the_slope_of_its_phases():
    model = simulate.am_fm()
    t = model.time
    strong, weak = 3e-6 * np.pi * t**3 + 0.25 * np.pi * t, -8e-6 * np.pi * t**3 + 0.004 * np.pi * t**2 + 0.4 * np.pi * t
    np.testing.assert_allclose(model.signal, np.cos(strong) + 0.3 * np.cos(weak), atol=1e-9)
    for phase, truth in [(strong, model.frequency), (weak, model.truth["second_frequency"])]:
        np.testing.assert_allclose(np.gradient(phase, t, edge_order=2) / (2 * np.pi), truth, atol=1e-5)


def test_adtfd_is_the_most_concentrated_on_both_models():
    ipfm, am_fm = study.score_model(simulate.ipfm()), study.score_model(simulate.am_fm())
    for scores in (ipfm, am_fm):
        assert min(scores, key=lambda method: scores[method].concentration) == "adtfd"
    assert am_fm["adtfd"].concentration <= 0.35 * am_fm["spectrogram"].concentration
    assert am_fm["adtfd"].outlier_share == 0


def test_adtfd_is_the_most_concentrated_on_people(shared, capsys):
    pytest.importorskip("wfdb")
    folders = sorted((shared / "recordings" / "sweep").iterdir())[:2]
    scores = study.score_recording(folders[0])["whole"]
    assert min(scores, key=lambda method: scores[method].concentration) == "adtfd"
    study.report_recordings(folders)
    printed = capsys.readouterr().out
    assert all(f"Table {number}" in printed for number in (1, 4, 5))
