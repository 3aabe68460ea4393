import pytest

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.study import LinckPart, MousaCase, Station, StationShielding
from keraunic.studies.substation.first_guesses import size_by_linck, size_by_mousa

LIGHTNING = Lightning(flash_density=3.86, currents=CurrentCurve(name="cigre"))
STATION = Station(yards=[{"outline_m": [[0, 0], [200, 0], [200, 200], [0, 200]], "height_m": 15}])


def linck(**part):
    return size_by_linck(LinckPart(**part), STATION, StationShielding(), LIGHTNING)


@pytest.mark.parametrize(
    ("kind", "distance_m", "years", "length_m", "law", "published_m"),
    [
        ("wire", 50.0, 1000, 200, "whitehead", 12.8),
        ("wire", 50.0, 1000, 200, "mousa", 17.6),
        ("wire", 40.0, 1250, 200, "whitehead", 8.1),
        ("mast", 56.5, 2000, None, "whitehead", 16.0),
        ("wire", 25.0, 2000, 200, "whitehead", 3.1),
        ("mast", 20.0, 15916, None, "whitehead", 1.8),
        ("wire", 52.0, 953, 205, "mousa", 19.3),
        ("wire", 30.0, 2223, 150, "mousa", 5.81),
    ],
)
def test_published_linck_heights(kind, distance_m, years, length_m, law, published_m):
    sized = linck(kind=kind, protected_distance_m=distance_m, years=years, length_m=length_m, striking_distance=law)
    assert sized.height_m == pytest.approx(published_m, rel=0.05)
    assert sized.station_years == pytest.approx(500, rel=0.02) or length_m != 200
    assert sized.optimistic and sized.years_3d < years / 10


def test_a_stations_period_is_shared_out_by_area():
    assert linck(kind="wire", protected_distance_m=40, length_m=200, station_years=500).years == pytest.approx(1250)


def test_a_mast_with_a_factor_has_no_solution_for_short_distances():
    near, far = (linck(kind="mast", protected_distance_m=distance_m, years=2000) for distance_m in (50, 90))
    assert (near.height_m, near.any_height) == (1.5, True)
    assert far.height_m > 1.5 and not far.any_height


def test_no_height_protects_beyond_the_striking_distance():
    sized = linck(kind="wire", protected_distance_m=300, length_m=200, years=1000)
    assert (sized.height_m, sized.years_3d, sized.optimistic) == (None, None, False)


def test_a_short_period_is_not_called_optimistic():
    assert not linck(kind="wire", protected_distance_m=20, length_m=100, years=2).optimistic


def test_mousas_rules():
    """At 10 kA, Sc = 7.2 · 4.467 = 32.16 m."""

    def mousa(**case):
        return size_by_mousa(MousaCase(critical_current_ka=10, **case))

    assert mousa(kind="wires", spacing_m=40).height_m == pytest.approx(32.16 - 25.19, abs=0.01)
    assert mousa(kind="wires", spacing_m=48.3).height_m is None
    assert mousa(kind="masts", diagonal_m=50).height_m == pytest.approx(38.59 - 29.40, abs=0.01)
    assert mousa(kind="side", wire_height_m=20, conductor_height_m=10).reach_m == pytest.approx(29.77 - 23.31, abs=0.01)
    assert mousa(kind="side", wire_height_m=60, conductor_height_m=10).reach_m == pytest.approx(32.16 - 23.31, abs=0.01)
