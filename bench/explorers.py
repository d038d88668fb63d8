"""Time the explorers' redraws: from a slider's new value to the finished PNG, at n = 1,000."""

import time

import numpy as np

import logspline_nb as ls

SLIDERS = {"knot_count": "knots", "penalty": "penalty", "bin_width": "width"}
BUDGET = 150  # ms
SWEEPS = 5  # enough moves to meet the garbage collector


def milliseconds(explorer, key, value):
    """How long one move takes, by the clock and in processor time."""
    start = np.array([time.perf_counter(), time.process_time()])
    explorer.controls[key].value = value
    if explorer.error is not None:
        raise explorer.error
    return 1000 * (np.array([time.perf_counter(), time.process_time()]) - start)


def main():
    print(f"Explorer redraws at n = 1,000, in ms. A slider move has {BUDGET}.")
    print(f"{'':12} moves  median  slowest{'CPU: median':>13}{'slowest':>9}  draw again")
    for name, key in SLIDERS.items():
        explorer = getattr(ls.explore, name)().set(data="bimodal-0.17", n=1000)
        slider = explorer.controls[key]
        stops = slider.min + slider.step * np.arange(
            round((slider.max - slider.min) / slider.step) + 1
        )
        values = SWEEPS * [
            type(slider.value)(v) for v in stops[:: 1 + len(stops) // 25] if v != slider.value
        ]
        clock, processor = np.transpose([milliseconds(explorer, key, v) for v in values])
        again = np.median([milliseconds(explorer, "seed", seed)[0] for seed in (2, 3, 4)])
        print(
            f"{name:12}{len(values):6}{np.median(clock):8.0f}{clock.max():9.0f}"
            f"{np.median(processor):13.0f}{processor.max():9.0f}{again:12.0f}"
        )


if __name__ == "__main__":
    main()
