import voterviz


def test_one_or_two_degrees_are_shown_as_they_are():
    for info, expected in (
        (voterviz.info("complete", size=50), [(49, 1.0)]),
        (voterviz.info("bipartite", a=20, b=80), [(20, 0.8), (80, 0.2)]),
    ):
        assert [(found.degree, found.n_k) for found in info.distribution] == expected
