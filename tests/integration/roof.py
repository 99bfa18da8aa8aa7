"""Simulated days on the test home's roof."""

from datetime import UTC, datetime, timedelta

from twin.plant_schema import parse_plant
from twin.simulation.plant import SimulatedPlant
from twin.simulation.scenario import parse_scenario

from .home import EAST, SENSORS

START = datetime(2026, 6, 11, tzinfo=UTC)
LOCATION = {"latitude": 40.4, "longitude": -3.7, "time_zone": "Europe/Madrid"}
UNITS = {"voltage": "V", "current": "A", "power": "W", "irradiance": "W/m²", "temperature": "°C"}


class Roof:
    def __init__(self, home, days, faults=(), step="15min", sensors=SENSORS, more=(), **array):
        self.home = home
        self.description = {
            "location": LOCATION,
            "sensors": sensors,
            "arrays": [{"name": "east", **EAST, **array}, *more],
        }
        plant = parse_plant(self.description)
        scenario = {
            "weather": "outdoor",
            "clouds": 0.1,
            "noise": 0.003,
            "start": START.isoformat(),
            "duration": f"{days}d",
            "step": step,
            "faults": list(faults),
        }
        self.units = {name: UNITS[quantity] for name, quantity in plant.sources.items()}
        self.readings = list(SimulatedPlant(plant, parse_scenario(scenario, plant)).readings())

    def skip_nights(self):
        start = START.timestamp()
        self.readings = [r for r in self.readings if 4 <= (r.time - start) / 3600 % 24 < 22]

    async def play(self, beats=True):
        await play(self.home, self.readings, self.units, beats)


async def play(home, readings, units, beats=True):
    """Sets each reading's values as states, with the slow timer firing once between two.

    Readings far apart need `beats` off, or the short step after the timer's makes the next a gap.
    """
    for time, values in readings:
        moment = datetime.fromtimestamp(time, UTC)
        home.freezer.move_to(moment - timedelta(seconds=2))
        if beats:
            await home.wait(1)
        for name, unit in units.items():
            home.set(name, values.get(name, "unavailable"), unit)
        await home.wait(1)
