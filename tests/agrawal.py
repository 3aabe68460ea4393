"""Induced voltages by brute force: the channel's exact potentials, and Agrawal's equations marched along the wires."""

import numpy as np

C, MU, EPSILON = 299.792458, 4e-7 * np.pi, 8.8541878e-12
DX = 5.0
DT = DX / C


def potentials(r, z, t, beta):
    """φ and cA of a step of 1 kA, in kV."""

    def channel(z):
        # The visible length L solves L/β + √((L − z)² + r²) = ct.
        ct = np.maximum(C * t, np.hypot(r, z))
        a, b = 1 / beta**2 - 1, ct / beta - z
        length = (b - np.sqrt(b**2 - a * (ct**2 - z**2 - r**2))) / a
        return np.arcsinh((length - z) / r) + np.arcsinh(z / r)

    up, down = channel(z), channel(-z)
    return 30 / beta * (up - down), 30 * (up + down)


def fields(x, y, h, t, beta, soil, current):
    """Ex at the wire, and −∫Ez dz under it, each (points, times), for this current in kA."""
    r, rises = np.hypot(x, y)[:, None], np.diff(current, prepend=0)
    er = (potentials(r - 0.01, h, t, beta)[0] - potentials(r + 0.01, h, t, beta)[0]) / 0.02
    magnetic = (potentials(r - 0.01, 0, t, beta)[1] - potentials(r + 0.01, 0, t, beta)[1]) / 0.02 / (120 * np.pi)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    vector = sum(w * h / 2 * potentials(r, h * (n + 1) / 2, t, beta)[1] for n, w in zip(nodes, weights, strict=True))
    riser = potentials(r, h, t, beta)[0] + np.gradient(vector, DX, axis=1)

    size, damping = 4 * len(t), np.exp(-2 * t / t[-1])  # a Laplace transform, so that nothing wraps round
    s = 1e6 * (2 / t[-1] + 2j * np.pi * np.fft.rfftfreq(size, DT))
    er, magnetic, riser, rises = (np.fft.rfft(each * damping, size) for each in (er, magnetic, riser, rises))
    er -= magnetic * (np.sqrt(s * MU / (1 / soil + s * 10 * EPSILON)) if soil else 0)
    er, riser = (np.fft.irfft(each * rises, size)[:, : len(t)] / damping for each in (er, riser))
    return er * x[:, None] / r, riser


def crests_kv(keys):
    """Across each phase's insulation, at the pole beside the `stroke` of a study, from the study's keys alone.

    An arrester's curve has two points, the first at 0 kA.
    """
    stroke, neutral, arresters = keys["stroke"], keys["tower"].get("neutral"), keys.get("arresters")
    wires = [*keys["tower"]["phases"], *filter(None, [neutral])]
    count, phases = len(wires), len(keys["tower"]["phases"])
    across, h, radius = (np.array([wire[key] for wire in wires], float) for key in ("x_m", "height_m", "diameter_mm"))
    apart = np.hypot(across[:, None] - across, h[:, None] - h) + np.diag(radius / 2000)
    z = 60 * np.log(np.hypot(across[:, None] - across, h[:, None] + h) / apart)

    t, x = DT * np.arange(360), DX * np.arange(-190, 191)
    front, half, induced = stroke["front_us"], stroke["half_us"], keys["induced"]
    current = stroke["current_ka"] * np.interp(t, (0, front, 2 * half - front), (0, 1, 0))
    ex, riser = np.stack(
        [
            fields(x, stroke["distance_m"] - own_x, own_h, t, induced["stroke_speed"], induced["soil_ohm_m"], current)
            for own_x, own_h in zip(across, h, strict=True)
        ],
        axis=-1,
    )

    poles = np.flatnonzero(x % keys["span_m"] == 0)
    numbers = x[poles] // keys["span_m"] + stroke.get("tower", 0)
    protected = np.zeros((len(poles), phases), bool)
    if arresters:
        protected[:, arresters["phases"]] = (numbers % arresters["every"] == 0)[:, None]
    (_, onset), (ka, kv) = arresters["curve"] if arresters else ((0, 0), (1, 1))
    grounded = protected.any(axis=1) | (numbers % (neutral["grounded_every"] if neutral else 1) == 0)
    # The nodes of a pole are its phases, then its bond, which is the neutral if there is one.
    line = np.zeros((phases + 1, phases + 1))
    line[:count, :count] = 2 * np.linalg.inv(z)
    passive = line + grounded[:, None, None] * np.diag([0] * phases + [1 / keys["footing"]["resistance_ohm"]])
    strings = np.column_stack([np.eye(phases), -np.ones(phases)])

    forward, backward, crests = np.zeros((len(x), count)), np.zeros((len(x), count)), np.zeros(phases)
    for now in range(1, len(t)):
        forward[1:] = forward[:-1] + DX / 4 * (ex[:-1, now - 1] + ex[1:, now])
        backward[:-1] = backward[1:] - DX / 4 * (ex[1:, now - 1] + ex[:-1, now])
        unloaded = (forward + backward + riser[:, now])[poles]
        signs = np.zeros(protected.shape)
        for _ in range(6):  # until the arresters that are taken to conduct are those that do
            siemens = np.abs(signs) * ka / (kv - onset)
            drive = unloaded @ line[:count] + (siemens * signs * onset) @ strings
            nodes = np.linalg.solve(passive + strings.T * siemens[:, None] @ strings, drive[..., None])[..., 0]
            string_kv = nodes @ strings.T
            signs = np.sign(string_kv) * (protected & (np.abs(string_kv) > onset))
        forward[poles] += nodes[:, :count] - unloaded
        backward[poles] += nodes[:, :count] - unloaded
        crests = np.maximum(crests, np.abs(string_kv[x[poles] == 0][0]))
    return crests
