"""From the offset coordinates of Chinese maps to WGS84."""

import math

from scenarios.model import LonLat

# GCJ-02 is defined on the Krasovsky ellipsoid.
_RADIUS_M = 6_378_245.0
_ECCENTRICITY_SQUARED = 0.006693421622965943
_BAIDU_RADIANS = math.pi * 3000 / 180


def to_wgs84(point: LonLat, datum: str) -> LonLat:
    """Right to about a metre. GCJ-02 has no offset outside China."""
    if datum == "wgs84":
        return point
    target = _bd09_to_gcj02(*point) if datum == "bd09" else point
    lon, lat = target
    if 72.0 <= lon <= 137.9 and 0.8 <= lat <= 55.9:
        # The offset has no closed inverse, but changes so slowly that iteration finds it.
        for _ in range(4):
            east, north = _gcj02_offset(lon, lat)
            lon, lat = target[0] - east, target[1] - north
    return lon, lat


def _bd09_to_gcj02(lon: float, lat: float) -> LonLat:
    x, y = lon - 0.0065, lat - 0.006
    radius = math.hypot(x, y) - 2e-5 * math.sin(y * _BAIDU_RADIANS)
    angle = math.atan2(y, x) - 3e-6 * math.cos(x * _BAIDU_RADIANS)
    return radius * math.cos(angle), radius * math.sin(angle)


def _gcj02_offset(lon: float, lat: float) -> LonLat:
    def waves(value: float, *terms: tuple[float, float]) -> float:
        return 2 / 3 * sum(size * math.sin(math.pi * value / period) for size, period in terms)

    x, y = lon - 105, lat - 35
    ripple_m = waves(x, (20, 1 / 6), (20, 1 / 2))
    east_m = 300 + x + 2 * y + 0.1 * (x * x + x * y + math.sqrt(abs(x))) + ripple_m
    east_m += waves(x, (20, 1), (40, 3), (150, 12), (300, 30))
    north_m = -100 + 2 * x + 3 * y + 0.2 * y * y + 0.1 * x * y + 0.2 * math.sqrt(abs(x)) + ripple_m
    north_m += waves(y, (20, 1), (40, 3), (160, 12), (320, 30))
    flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(lat)) ** 2
    parallel_m = _RADIUS_M / math.sqrt(flattening) * math.cos(math.radians(lat))
    meridian_m = _RADIUS_M * (1 - _ECCENTRICITY_SQUARED) / flattening**1.5
    return math.degrees(east_m / parallel_m), math.degrees(north_m / meridian_m)
