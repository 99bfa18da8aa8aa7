import json
import sys
from pathlib import Path

import pytest
import yaml

from demo.process import Process
from demo.waiting import wait_until
from firmware_bridge.protocol import Announcement, Trace, TraceRequest, topic
from firmware_bridge.simulator import BridgeOptions, Simulator, main

MODULE = {"voc": 36.88, "isc": 8.27, "vmp": 29.76, "imp": 7.55, "cells": 60}


def plant(profile=None, **array):
    sources = {"voltage": "sensor.volts", "current": "sensor.amps"}
    bridge = {"bridge": {"id": "roof", "profile": profile}} if profile else {}
    return {
        "module": MODULE,
        "sensors": {"irradiance": "sensor.sun", "air_temperature": "weather.home"},
        "arrays": [{"name": "East", "series": 4, **sources, **bridge, **array}],
    }


@pytest.fixture
def simulate(broker, host):
    started = []

    def start(raw):
        bridges = BridgeOptions(dwell_s=0.02, lease_s=120)
        simulator = Simulator(raw, broker.port, bridges=bridges, rate_hz=20, noise=0)
        started.append(simulator)
        simulator.start()
        reads(host, "amps", lambda amps: amps > 1)
        return simulator, simulator.roofs["East"]

    yield start
    for simulator in started:
        assert simulator.running
        simulator.stop()
        assert not any(r.board.hazards for r in simulator.roofs.values() if r.has_bridge)


def reads(host, sensor, wanted=lambda _: True):
    return float(host.last(f"pv_twin_simulator/sensor.{sensor}", lambda p: wanted(float(p))))


def about(value, within=0.01):
    return lambda reading: reading == pytest.approx(value, rel=within, abs=0.01)


def control(host, entity_id, payload="PRESS"):
    domain, name = entity_id.split(".")
    config = json.loads(host.last(f"homeassistant/{domain}/pv_twin_simulator/{name}/config"))
    assert config["default_entity_id"] == entity_id
    host.publish(config["command_topic"], payload)


def test_breakers_take_modules_out_of_what_the_sensors_show(simulate, host):
    _, roof = simulate(plant("breakers"))
    healthy_v = reads(host, "volts")
    roof.break_module("short", 2)
    reads(host, "volts", about(healthy_v * 3 / 4))
    host.send("roof", "open")
    reads(host, "amps", about(0))
    host.phase("roof", "open")
    host.send("roof", "test", "2")
    reads(host, "volts", about(healthy_v / 2))
    host.move("roof", "restore")
    assert roof.is_normal


def test_the_discovered_controls_break_mend_and_darken(simulate, host):
    powers = [f"sensor.panel_{number}" for number in range(1, 5)]
    simulate(plant(module_power=powers))
    healthy_w = reads(host, "panel_2")
    control(host, "select.sim_east_panel", "2")
    control(host, "select.sim_east_fault", "no such fault")
    control(host, "button.sim_east_break")
    reads(host, "panel_2", about(0))
    assert reads(host, "panel_3") == healthy_w
    host.last("pv_twin_simulator/sensor.sim_east_broken", b"panel 2: dead optimizer".__eq__)
    control(host, "button.sim_east_mend")
    reads(host, "panel_2", about(healthy_w))
    control(host, "switch.sim_east_sensors_frozen", "ON")
    control(host, "number.sim_solar_light", "0")
    reads(host, "sun", about(0))
    assert reads(host, "amps") > 1
    control(host, "switch.sim_east_sensors_frozen", "OFF")
    reads(host, "amps", about(0))


def test_a_shorted_relay_keeps_the_current_flowing_and_a_dropped_bridge_returns(simulate, host):
    _, roof = simulate(plant("breakers"))
    control(host, "switch.sim_east_relay_shorted", "ON")
    wait_until(lambda: roof.board.shorted, "the short")
    host.send("roof", "open")
    session = host.phase("roof", "open").session
    host.heard.clear()
    assert reads(host, "amps") > 1
    roof.bridge.wifi = False
    host.last(topic("roof", "availability"), b"offline".__eq__)
    roof.bridge.wifi = True
    host.state("roof", lambda state: state.session != session)


def test_a_switch_box_bridges_a_cut_and_its_test_circuit_shows_the_repair(simulate, host):
    voltages = [f"sensor.panel_{number}" for number in range(1, 5)]
    _, roof = simulate(plant("switch_boxes", module_voltage=voltages, test_current="sensor.load"))
    healthy_a = reads(host, "amps")
    roof.break_module("cut wire", 3)
    reads(host, "amps", about(0))
    host.move("roof", "keep", "AABA")
    reads(host, "amps", about(healthy_a))
    assert (reads(host, "load"), reads(host, "panel_3", about(0))) == (0, 0)
    roof.mend(3)
    load_ohm = MODULE["vmp"] / MODULE["imp"]
    reads(host, "panel_3", about(reads(host, "load", lambda amps: amps > 1) * load_ohm))


def test_a_matrix_hands_a_block_to_the_tracer(simulate, host):
    simulate(plant("matrix", parallel=3, wiring="total_cross_tied"))
    announce = topic("roof", "announce")
    tracer = Announcement.parse(announce, host.last(announce)).tracer
    host.last(topic(tracer, "availability"), b"online".__eq__)
    traces = []
    for request, block in enumerate(["1,4,1,3", "2,3,3,3"], 1):
        host.move("roof", "test", block)
        host.heard.pop(topic(tracer, "curve"), None)
        host.publish(topic(tracer, "trace"), TraceRequest(request).encode())
        traces.append(Trace.parse(host.last(topic(tracer, "curve"))))
    whole, part = traces
    assert (whole.id, part.id) == (1, 2)
    assert part.current_a[0] == pytest.approx(0.8 * MODULE["isc"], rel=0.02)
    assert part.voltage_v[-1] == pytest.approx(whole.voltage_v[-1] / 2, rel=0.001)
    reads(host, "amps", about(0))


def test_ties_win_power_back_from_shade(simulate, host):
    _, roof = simulate(plant("ties", parallel=3, power="sensor.watts"))
    healthy_w = reads(host, "watts")
    roof.break_module("shade", 2)
    shaded_w = reads(host, "watts", lambda watts: watts < 0.95 * healthy_w)
    host.move("roof", "keep", "110110")
    assert reads(host, "watts", lambda watts: watts > 1.03 * shaded_w) < healthy_w


def test_the_command_runs_until_it_is_stopped(broker, host, tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text(yaml.safe_dump(plant("breakers")))
    command = [sys.executable, "-m", "firmware_bridge.simulator", path, "--port", str(broker.port)]
    process = Process(command, tmp_path / "log", cwd=Path(__file__).parents[2])
    try:
        host.phase("roof", "normal")
    finally:
        process.stop()
    assert process.exit_status == 0


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        ([], "top level"),
        (plant("fuses"), "arrays[1].bridge.profile"),
        (plant(tracer="a/b"), "arrays[1].tracer"),
        (plant("matrix", series=20, parallel=10), "at most 128 modules"),
    ],
)
def test_a_bad_plant_file_is_named(broker, tmp_path, capsys, raw, cause):
    path = tmp_path / "plant.yaml"
    path.write_text(yaml.safe_dump(raw))
    assert main([str(path), "--port", str(broker.port)]) == 2
    assert cause in capsys.readouterr().err
