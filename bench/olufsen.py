"""Model 3 by SciPy's RK45, the stand-in for the thesis's ode45.

    python3 olufsen.py TOLERANCE

Makes the reference run with T0 0.9 s and pattern 2, and prints as JSON its CPU
time, its intervals and whether it meets the reference run. The rates use plain
floats and an even table of the past, which is quicker than NumPy or OdeSolution.
"""

import json
import sys
import time
from math import cos, exp, pi, sin

import numpy as np
import scipy
from scipy.integrate import solve_ivp

T0, SF, PF, INHALE, EXHALE = 0.9, 0.08, 0.25, 4.0, 6.0
KS, KI, KL, TAU_S, TAU_I, TAU_L, TAU_D = 3.06, 1.91, 2.22, 0.6, 5.26, 250.0, 6.12
N, M, ALPHA, BETA, TAU_NOR, TAU_ACH, MS, MP = 100.0, 120.0, 0.78, 4.48, 0.72, 1.32, 0.99, 0.45
KR, VREF, ZC, RP, CA, PINF, CS, CP = 0.05, 70.0, 0.05, 0.4, 0.9, 53.0, 0.07, 0.05
OMEGA, W, B = 2 * pi * 0.15, 10.0, 0.65250868
DURATION, KEEP_FROM = 1000.0, 700.0
GRID = 0.002  # s, of the table of the past


def flow(x):
    return exp(2 * (1 - x) - 1 / (4 * x * (1 - x))) if 0 < x < 1 else 0.0


def threshold(t, y, *_):
    u = t % (INHALE + EXHALE)
    r = -cos(pi * u / INHALE) if u < INHALE else cos(pi * (u - INHALE) / EXHALE)
    return y[0] - 1 - KR * r


threshold.terminal, threshold.direction = True, 1


def past(table, t):
    x = t / GRID
    i = int(x)
    return table[i] + (x - i) * (table[i + 1] - table[i])


def simulate(tolerance):
    """Returns each beat's time, systolic and diastolic pressure."""
    ach = N / M
    nor = (1 - ach) / (1 + BETA * ach)
    g_past = 1 + MS * nor - MP * ach
    firing, integral = [N], [0.0]

    def rates(t, y, tb, ts, scale):
        _, pw, pbar, ns, ni, nl, x1, x2, x3, cnor, cach, big_g = y.tolist()
        q = scale * flow((t - tb) / ts)
        dpbar = ALPHA * (ZC * q + pw + PINF - pbar)
        n = N + ns + ni + nl
        stretch = dpbar * n * (M - n) / (M / 2) ** 2
        delayed = past(firing, t - TAU_D) if t > TAU_D else N
        u = (1 - delayed / M) / (1 + BETA * n / M) + CS * sin(2 * pi * SF * t)
        g = 1 + MS * cnor - MP * cach
        m = (big_g - (past(integral, t - W) if t > W else g_past * (t - W))) / W
        return [
            g / (T0 * m), (q - pw / RP) / CA, dpbar,
            KS * stretch - ns / TAU_S, KI * stretch - ni / TAU_I, KL * stretch - nl / TAU_L,
            OMEGA * (u - x1), x3, OMEGA**2 * (x1 - x2) - OMEGA * x3,
            (x2 - cnor) / TAU_NOR, (n / M + CP * sin(2 * pi * PF * t) - cach) / TAU_ACH, g,
        ]

    y = np.array([0, 65 - PINF, 82, 0, 0, 0, nor, nor, 0, nor, ach, 0])
    atol = tolerance * np.array([1, 100, 100, 100, 100, 100, 1, 1, 1, 1, 1, 1])
    beats, tb, rr = [], 0.0, T0
    while True:
        ts = max(0.1, 0.540 - 0.126 / rr)
        scale = VREF * (0.5 + 0.5 * rr) / (ts * B)
        beat = solve_ivp(rates, (tb, tb + 3), y, method="RK45", args=(tb, ts, scale), events=threshold,
                         rtol=1e-12, atol=atol, first_step=0.01, dense_output=True)
        end = beat.t_events[0][0]
        if end > DURATION:
            return np.array(beats)
        t = np.arange(len(firing), int(end / GRID) + 1) * GRID
        states = beat.sol(t)
        firing += (N + states[3:6].sum(axis=0)).tolist()
        integral += states[11].tolist()
        x = np.clip((t - tb) / ts, 1e-9, 1 - 1e-9)
        pressure = ZC * scale * np.exp(2 * (1 - x) - 1 / (4 * x * (1 - x))) + states[1] + PINF
        y = beat.y_events[0][0]
        beats.append((end, pressure.max(), y[1] + PINF))
        y[0], rr, tb = 0, end - tb, end


def meets_reference(beats, rr):
    keep = beats[:, 0] > KEEP_FROM
    kept = rr[keep]
    return bool(
        len(kept) == 334
        and np.allclose([kept.mean(), *rr[:3]], [898.81, 876.29, 924.87, 942.51], rtol=0, atol=0.1)
        and np.allclose([kept.std(ddof=1), np.sqrt(np.mean(np.diff(kept) ** 2))], [51.99, 26.73], rtol=0.005, atol=0)
        and np.allclose(beats[keep, 1:].mean(axis=0), [113.86, 63.93], rtol=0, atol=0.2)
    )


def main():
    start = time.process_time()
    beats = simulate(float(sys.argv[1]))
    seconds = time.process_time() - start
    rr = 1000 * np.diff(beats[:, 0], prepend=0)
    json.dump({"version": scipy.__version__, "seconds": seconds,
               "reference": meets_reference(beats, rr), "rr": rr.tolist()}, sys.stdout)


if __name__ == "__main__":
    main()
