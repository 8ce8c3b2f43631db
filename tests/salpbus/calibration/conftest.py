import pytest

from salpbus.calibration.sample import allowing_blanks


@pytest.fixture
def blanks():
    """As calibrate() runs its parts."""
    with allowing_blanks():
        yield
