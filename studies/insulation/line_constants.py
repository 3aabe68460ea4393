"""A transposed line's sequence constants at the power frequency, from the places of its wires."""

import numpy as np
from numpy.typing import NDArray
from scipy.constants import epsilon_0, mu_0

from keraunic.schemas.studies.insulation.energisation import Energisation, Geometry, SequenceConstants
from keraunic.schemas.studies.line.parts import Wire

INTERNAL_LINKAGE = 1 / 4  # of the flux inside a solid round conductor: ln(its radius / its geometric mean radius)


def sequence_constants(given: Energisation) -> SequenceConstants:
    if given.geometry is None:
        assert given.constants is not None
        return given.constants
    return deri_constants(given.geometry, given.frequency_hz)


def deri_constants(geometry: Geometry, frequency_hz: float) -> SequenceConstants:
    """By images: in the ground's surface for charge, and in a plane at Deri's complex depth for current."""
    wires, omega = (*geometry.phases, *geometry.shield_wires), 2 * np.pi * frequency_hz
    conductors = np.array([getattr(wire, "bundle", 1) for wire in wires])
    depth_m = np.sqrt(geometry.soil_ohm_m / (1j * omega * mu_0))
    linkage = _image_logarithms(wires, depth_m) + np.diag(INTERNAL_LINKAGE / conductors)
    own_ohm_km = np.diag([wire.resistance_ohm_km for wire in wires] / conductors)
    z0, z1 = _sequences(own_ohm_km + 1e3j * omega * mu_0 / (2 * np.pi) * linkage)
    p0, p1 = _sequences(_image_logarithms(wires, 0j) / (2 * np.pi * epsilon_0 * 1e12))  # km per nF
    return SequenceConstants.model_construct(
        r1_ohm_km=z1.real,
        x1_ohm_km=z1.imag,
        c1_nf_km=1 / p1.real,
        r0_ohm_km=z0.real,
        x0_ohm_km=z0.imag,
        c0_nf_km=1 / p0.real,
    )


def _image_logarithms(wires: tuple[Wire, ...], depth_m: complex) -> NDArray[np.complex128]:
    """ln(distance to the other's image / distance to the other), for each pair of wires."""
    x, height = np.array([(wire.x_m, wire.mean_height_m) for wire in wires]).T
    across = x[:, None] - x
    direct = np.hypot(across, height[:, None] - height) + np.diag([wire.radius_m for wire in wires])
    return np.asarray(np.log(np.sqrt(across**2 + (height[:, None] + height + 2 * depth_m) ** 2) / direct))


def _sequences(matrix: NDArray[np.complex128]) -> tuple[complex, complex]:
    """Zero and positive sequence of the three phases, with the shield wires at no voltage."""
    phases = np.linalg.inv(np.linalg.inv(matrix)[:3, :3])
    own, mutual = np.trace(phases) / 3, (phases.sum() - np.trace(phases)) / 6
    return complex(own + 2 * mutual), complex(own - mutual)
