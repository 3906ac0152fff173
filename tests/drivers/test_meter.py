"""Stability as software judges it."""

from drivers.meter import Measurement, Meter, Rest
from drivers.reading import Channel


def verdicts(values, kind="mass", unit="g", step=0.01, **rest):
    """`s` or `u` for each of readings 0.5 s apart, with 1 s needed for rest."""
    rule = Rest(**{"seconds": 1.0, "band": None, "steps": 2} | rest)
    meter = Meter(Channel("it.x", kind, unit, 0.5), unit, rule)
    sent = [Measurement("overload" if value is None else None, value, step) for value in values]
    return "".join(meter.read(each, b"", 0, n / 2).state[0] for n, each in enumerate(sent))


def test_flicker_of_the_last_digit_is_rest_and_a_step_is_not():
    assert verdicts([5.00, 5.01, 4.99, 5.00, 5.05, 5.05, 5.05]) == "uussuus"


def test_a_steady_drift_is_never_rest():
    assert verdicts([0.011 * n for n in range(20)]) == "u" * 20


def test_rest_is_proved_anew_after_an_overload():
    assert verdicts([5, 5, 5, None, 5, 5, 5]) == "uusouus"


def test_the_band_can_be_set():
    assert verdicts([5.0, 5.4, 5.1], band=0.5) == "uus"


def test_a_noisy_load_cell_and_a_float_with_no_last_digit_come_to_rest():
    assert verdicts([2.000, 2.004, 1.996], "force", "kN", 0.001) == "uus"
    assert verdicts([900.0, 900.3, 899.8], step=None) == "uus"


def test_contacts_and_durations_are_always_stable():
    assert verdicts([0, 1, 0], "contact", "") == verdicts([1, 2, 3], "duration", "s") == "sss"
