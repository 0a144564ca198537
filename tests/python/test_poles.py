import pickle

import numpy as np
import pytest

import eupnea
from eupnea import InputError, damped_sinusoids
from helpers import complex_noise

FS = 4
TIME = np.arange(600) / FS
TWO_TONES = 2 * np.exp(2j * np.pi * 0.1 * TIME) + 3 * np.exp(2j * np.pi * 0.3 * TIME)


def literal_fit(z, n, order, rank, lags, known_pole=None):
    """The paper's equations, by NumPy's SVD and roots."""
    k, p = np.arange(lags), np.arange(-25, 26)[:, None]
    s = (z[n + p + k] * z[n + p - k].conj()).mean(axis=0) * np.exp(-k / 64)
    data = np.lib.stride_tricks.sliding_window_view(s.conj(), order + 1)
    u, singular, vh = np.linalg.svd(data[:, 1:], full_matrices=False)
    to_filter = vh[:rank].conj().T / singular[:rank]
    coordinates = -u[:, :rank].conj().T @ data[:, 0]
    if known_pole is not None:
        row = known_pole.conj() ** np.arange(1, order + 1) @ to_filter
        coordinates -= row.conj() * (1 + row @ coordinates) / np.vdot(row, row)
    zeros = np.roots(np.r_[1, to_filter @ coordinates])
    poles = 1 / zeros[np.argsort(-abs(zeros))[:rank]].conj()
    amplitudes = np.linalg.lstsq(poles ** k[:, None], s, rcond=None)[0]
    by_size = np.argsort(-abs(amplitudes))
    return poles[by_size], amplitudes[by_size]


@pytest.mark.parametrize(("order", "rank", "lags"), [(12, 3, 128), (7, 2, 61), (20, 5, 90), (2, 2, 30)])
def test_it_matches_the_literal_equations(order, rank, lags):
    z = TWO_TONES + 0.3 * complex_noise(len(TIME))
    fit = damped_sinusoids(z, FS, order=order, rank=rank, lags=lags)
    for n in (160, 255, 256, 301, 430):
        poles, amplitudes = literal_fit(z, n, order, rank, lags)
        np.testing.assert_allclose(fit.poles[n], poles, atol=1e-8)
        np.testing.assert_allclose(fit.amplitudes[n], amplitudes, atol=1e-6)


def test_a_known_frequency_is_one_linear_constraint():
    z = TWO_TONES + 0.3 * complex_noise(len(TIME))
    fit = damped_sinusoids(z, FS, rank=3, known_frequency=0.301)
    poles, amplitudes = literal_fit(z, 300, 12, 3, 128, np.exp(-1 / 64 + 4j * np.pi * 0.301 / FS))
    assert fit.frequency[300, 0] == pytest.approx(0.301)
    np.testing.assert_allclose(fit.poles[300], poles, atol=1e-8)
    np.testing.assert_allclose(fit.amplitudes[300], amplitudes, atol=1e-6)


def test_a_known_chirp_adds_the_damping_of_its_envelope():
    model = eupnea.simulate.stress_test()
    fit = damped_sinusoids(model.signal, FS, known_frequency=model.frequency, hop=1200)
    k, turn = np.arange(1, 64), 2 * np.pi * (2 / 3000) / FS**2
    envelope = np.sin(51 * turn * k) / (51 * np.sin(turn * k))
    assert fit.damping[1, 0] / FS - 1 / 64 == pytest.approx(k @ (1 - envelope) / (k @ k), rel=0.02)


def test_tones_give_their_frequency_squared_amplitude_and_the_lag_window_decay():
    fit = damped_sinusoids(TWO_TONES, FS, rank=3, hop=300)
    assert fit.time == pytest.approx([0, 75])
    assert fit.frequency[1] == pytest.approx([0.3, 0.1, 0.2])
    assert fit.amplitudes[1, :2] == pytest.approx([9, 4])
    assert fit.damping[1] == pytest.approx([FS / 64] * 3)


@pytest.mark.parametrize("terms", [1, 2, 4])
def test_the_rank_follows_the_data(terms):
    poles = np.exp(-0.01 + 2j * np.pi * np.array([0.1, -0.2, 0.33, 0.22]))[:terms]
    amplitudes = np.array([4, 3j, -2, 1])[:terms]
    samples = poles ** np.arange(100)[:, None] @ amplitudes + 0.02 * complex_noise(100)
    fit = damped_sinusoids(samples, of="samples", rank_tolerance=0)
    assert np.isfinite(fit.frequency).sum() == terms
    assert fit.poles[0, :terms] == pytest.approx(poles, abs=2e-3)
    assert fit.amplitudes[0, :terms] == pytest.approx(amplitudes, abs=0.05)


def test_threads_and_scale_change_nothing():
    z = np.tile(TWO_TONES, 3) + complex_noise(1800)
    one, two = (damped_sinusoids(z, FS, rank=3, threads=threads) for threads in (1, 2))
    np.testing.assert_array_equal(one.amplitudes, pickle.loads(pickle.dumps(two)).amplitudes)
    for scale in (2.0**-120, 2.0**120):
        np.testing.assert_allclose(damped_sinusoids(scale * z, FS, rank=3).poles, one.poles, atol=1e-9)


def test_silence_has_no_terms():
    assert np.isnan(damped_sinusoids(np.zeros(50), rank=2, known_frequency=0.1).amplitudes).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"order": 1},
        {"order": 49},
        {"rank": 13},
        {"lags": 20},
        {"hop": 0},
        {"lag_decay": np.nan},
        {"time_window": [1, 1]},
        {"known_frequency": [0.1, 0.2]},
        {"known_frequency": 3},
        {"of": "spectrum"},
    ],
    ids=str,
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match="; "):
        damped_sinusoids(TWO_TONES, FS, **settings)
