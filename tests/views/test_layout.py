import pytest

from tests.support.tour import tour


@pytest.mark.parametrize(("theme", "language"), [("light", "en"), ("dark", "es")])
def test_every_screen_fits_1280_by_720(screen, posix, theme, language):
    faults = {}

    def look(user, name):
        assert user.root.winfo_width() <= 1280 and user.root.winfo_height() <= 690
        faults[name] = user.clipped()

    tour(theme, language, look)
    assert len(faults) > 30
    assert {name: found for name, found in faults.items() if found} == {}
