import pytest
from pytest import approx

PUBLISHED = [  # zone, lat, thunderstorm days; then its Colombian formula, cigre and eriksson
    ("mountain", 4.53, 128, 1.12, 17.2, 12.6),
    ("mountain", 7.5, 282, 18.1, 46.2, 35.2),
    ("mountain", 5.26, 251, 7.68, 40.0, 30.3),
    ("mountain", 6.07, 263, 10.8, 42.3, 32.1),
    ("mountain", 3.33, 194, 1.94, 28.9, 21.6),
    ("coast", 11.08, 158, 2.98, 22.4, 16.6),
    ("coast", 10.53, 196, 4.49, 29.3, 21.9),
    ("coast", 10.27, 172, 4.34, 24.9, 18.5),
]


@pytest.mark.parametrize("row", PUBLISHED)
def test_the_eight_published_sites(keraunic, row):
    zone, lat, days, *published = row
    result = keraunic("density", "--thunderstorm-days", days, "--lat", lat, "--json").json
    assert [result[name] for name in (f"colombia-{zone}", "cigre", "eriksson")] == approx(published, rel=0.01)
    assert [zone in notice["message"] for notice in result["notices"]] == [False]  # only the other zone's is doubted


def test_on_and_south_of_the_equator(keraunic):
    on, south = (keraunic("density", "--thunderstorm-days", 128, "--lat", lat, "--json").json for lat in (0, -4.53))
    assert on["colombia-mountain"] is None and on["colombia-coast"] is None and on["linear"] == approx(20.48)
    assert south["colombia-mountain"] == approx(1.12, rel=0.01) and len(south["notices"]) == 2


@pytest.mark.parametrize("days", [-1, 400, "nan"])
def test_impossible_days_are_refused(keraunic, days):
    run = keraunic("density", "--thunderstorm-days", days, "--lat", 5)
    assert run.code == 2 and "thunderstorm_days" in run.err
