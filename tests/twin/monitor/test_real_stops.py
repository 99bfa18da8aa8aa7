"""Stops, snow and backflow that others have measured, where the shared folder is present."""

from dataclasses import replace

import pytest

from benchmarks.sites import SITES, Site, feed, with_sensors
from tests.shared_data import shared
from twin.monitor import Monitor

NAMED = {site.name: site for site in SITES}


def told(site, plant, first, last):
    table = site.table.between(site.time(first), site.time(last))
    return [fault for fault in feed(Monitor(plant), table).log.history if fault.notified]


def test_madrids_trips_are_one_fault_that_costs_alike_with_a_light_sensor_and_without():
    shared("upm_madrid_years")
    site, costs = NAMED["Madrid, trips"], []
    for plant in (site.plant, site.lit_plant):
        faults = told(site, plant, "2019-03-20", "2019-04-25")
        outage, trips = (fault for fault in faults if fault.kind != "sensor")
        assert site.date(outage.confirmed)[:10] == "2019-04-04"
        assert (trips.cause, trips.end) == ("trips", None)
        assert site.date(trips.confirmed) < "2019-04-13"
        costs.append(trips.energy_lost_wh)
    assert costs[0] == pytest.approx(costs[1], rel=0.3)


def test_madrids_long_outage_is_told_twelve_days_after_a_short_one():
    shared("upm_madrid_years")
    site = NAMED["Madrid, relapse"]
    faults = told(site, site.plant, "2023-03-01", "2023-04-22")
    found = [(fault.cause, site.date(fault.confirmed)[5:10]) for fault in faults]
    assert found == [("open_circuit", "03-19"), ("open_circuit", "03-31")]


@pytest.mark.parametrize("thermometer", [True, False])
def test_madrids_snowstorm_is_no_outage(thermometer):
    shared("upm_madrid")
    site = Site("snow", "upm_madrid/plant.yaml", "upm_madrid/2021_01_snowstorm_5min.csv")
    plant = site.plant
    if not thermometer:
        plant = with_sensors(plant, air_temperature=None, module_temperature=None)
    kinds = [fault.kind for fault in told(site, plant, "2021-01-01", "2021-01-14")]
    assert kinds == ([] if thermometer else ["snow"])


def test_the_arc_fault_in_aarhus_is_one_hazard_on_its_first_day():
    shared("aarhus")
    site = Site("arc", "aarhus/plant_arc.yaml", "aarhus/readings.csv.gz")
    site = replace(site, arrays=("inv2_mppt1", "inv2_mppt2"))
    [fault] = told(site, site.plant, "2025-03-08", "2025-04-01")
    assert (fault.cause, site.date(fault.confirmed)[:10]) == ("backflow", "2025-03-14")
