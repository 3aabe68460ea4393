from keraunic.maps.towns import towns_within


def test_towns_come_largest_first_and_across_the_date_line():
    assert [town.name for town in towns_within(-79.5, 1, -66.5, 8, most=3)] == ["Bogotá", "Cali", "Medellín"]
    assert {"Suva", "Apia"} <= {town.name for town in towns_within(175, -20, 190, -12)}
