"""The words of the reports, in English and German. The owner's words are in `twin.messages`."""

from __future__ import annotations

from ..messages import Wording

PHRASES = {
    "title": ("Report for the installer", "Bericht für den Fachbetrieb"),
    "made": ("Readings up to {time} ({zone}).", "Messwerte bis {time} ({zone})."),
    "no_faults": ("No fault was found.", "Es wurde keine Störung gefunden."),
    "none_notified": ("No fault to notify.", "Keine Störung zu melden."),
    "recorded": ("Recorded, not notified:", "Aufgezeichnet, nicht gemeldet:"),
    "earlier": ("and {count} earlier; --json lists all", "und {count} frühere; --json nennt alle"),
    "span": ("{count} readings, {first} to {last}", "{count} Messungen, {first} bis {last}"),
    "measured_wh": ("measured {energy}", "gemessen {energy}"),
    "expected_wh": ("expected {energy}", "erwartet {energy}"),
    "lost_wh": ("lost to faults {energy}", "durch Störungen verloren {energy}"),
    "shade_wh": ("lost to shade {energy}", "durch Schatten verloren {energy}"),
    "learning": ("learning {percent} % done", "zu {percent} % eingelernt"),
    # A fault
    "other_faults": ("Other events", "Weitere Ereignisse"),
    "event": ("Event", "Ereignis"),
    "start": ("First seen", "Zuerst gesehen"),
    "confirmed": ("Confirmed", "Bestätigt"),
    "end": ("Ended", "Beendet"),
    "open": ("still open", "dauert an"),
    "severity": ("Severity", "Schwere"),
    "severity.minor": ("minor", "gering"),
    "severity.moderate": ("moderate", "mittel"),
    "severity.major": ("major", "hoch"),
    "severity.critical": ("critical", "kritisch"),
    "modules_lost": ("Voltage missing, in modules", "Fehlende Spannung, in Modulen"),
    "module_share": ("Module's power, of normal", "Modulleistung, vom Normalwert"),
    "ohms": ("Added resistance", "Zusätzlicher Widerstand"),
    "energy_lost": ("Energy lost", "Verlorene Energie"),
    "daily_loss": ("Loss per day", "Verlust pro Tag"),
    "located": ("Located at", "Ort"),
    "place": (
        "{panel} (string {column}, position {row})",
        "{panel} (Strang {column}, Platz {row})",
    ),
    "counting": (
        "Positions count from the string's positive end.",
        "Die Plätze zählen vom Pluspol des Strangs.",
    ),
    "check": ("On site", "Vor Ort"),
    "check.no_output": (
        "Read the inverter's event log. Measure the string's open-circuit voltage at the inverter; "
        "if there is none, check the DC switch, the fuses and the connectors.",
        "Ereignisspeicher des Wechselrichters auslesen. Leerlaufspannung des Strangs am "
        "Wechselrichter messen; fehlt sie, DC-Schalter, Sicherungen und Stecker prüfen.",
    ),
    "check.open_string": (
        "Compare the strings' currents with a clamp meter, then check the fuse and the connectors "
        "of the one that carries none.",
        "Strangströme mit der Stromzange vergleichen, dann Sicherung und Stecker des stromlosen "
        "Strangs prüfen.",
    ),
    "check.lost_modules": (
        "Compare the open-circuit voltage with the datasheet's at the module temperature. A "
        "thermal image under load shows a bypassed part of a module, or a warm junction box.",
        "Leerlaufspannung mit dem Datenblatt bei Modultemperatur vergleichen. Ein Wärmebild unter "
        "Last zeigt ein überbrücktes Modulteil oder eine warme Anschlussdose.",
    ),
    "check.series_resistance": (
        "Take a thermal image of connectors, junction boxes and terminals in full sun. The "
        "open-circuit voltage will look normal.",
        "Stecker, Anschlussdosen und Klemmen bei voller Sonne mit der Wärmebildkamera prüfen. Die "
        "Leerlaufspannung wird unauffällig sein.",
    ),
    "check.low_current": (
        "Inspect the glass, and compare the current with a reference cell before and after "
        "cleaning.",
        "Glas ansehen, Strom vor und nach der Reinigung mit einer Referenzzelle vergleichen.",
    ),
    "check.weak_module": (
        "Inspect the module and its connectors. Swapping its microinverter or optimizer with a "
        "neighbour's shows which of the two is at fault.",
        "Modul und Stecker ansehen. Ein Tausch des Mikrowechselrichters oder Optimierers mit dem "
        "des Nachbarn zeigt, welches von beiden defekt ist.",
    ),
    "check.ground": (
        "Treat frames and cables as live. Measure each pole's insulation resistance to earth.",
        "Rahmen und Kabel als spannungsführend behandeln. Isolationswiderstand beider Pole gegen "
        "Erde messen.",
    ),
    # Evidence
    "evidence": ("Evidence", "Messwerte"),
    "before": ("Before", "Vorher"),
    "during": ("During the fault", "Während der Störung"),
    "days": ("Days", "Tage"),
    "day": ("Day", "Tag"),
    "daily": ("Day by day", "Tag für Tag"),
    "no_days": ("No whole day has been recorded yet.", "Noch ist kein ganzer Tag aufgezeichnet."),
    "energy_share": ("Energy, of expected", "Energie, vom Erwarteten"),
    "voltage_share": ("Voltage, of normal", "Spannung, vom Normalwert"),
    "current_share": ("Current, of normal", "Strom, vom Normalwert"),
    "measured": ("Measured", "Gemessen"),
    "expected": ("Expected", "Erwartet"),
    "voltage": ("Voltage", "Spannung"),
    "current": ("Current", "Strom"),
    "chart.power": ("{array}: power", "{array}: Leistung"),
    "chart.energy": ("{array}: energy per day", "{array}: Energie pro Tag"),
    "chart.shares": ("{array}: measured over normal", "{array}: gemessen zu normal"),
    # The array
    "array": ("The array", "Das Modulfeld"),
    "layout": ("Modules per string × strings", "Module je Strang × Stränge"),
    "modules": ("Modules", "Module"),
    "module": ("Module, as entered", "Modul, wie eingegeben"),
    "cells": ("{cells} cells, {diodes} bypass diodes", "{cells} Zellen, {diodes} Bypassdioden"),
    "string": ("String at 1000 W/m² and 25 °C", "Strang bei 1000 W/m² und 25 °C"),
    "tilt": ("Tilt", "Neigung"),
    "azimuth": ("Azimuth, clockwise from north", "Azimut, von Nord im Uhrzeigersinn"),
    "sources": ("Sensors", "Sensoren"),
    "method": (
        "PV Twin compares the readings with a model of the array that it has calibrated on the "
        "array's own healthy days, or each module with its neighbours. Its findings are inferred "
        "from these sensors and do not replace a measurement on site.",
        "PV Twin vergleicht die Messwerte mit einem Modell des Modulfelds, das es an dessen "
        "störungsfreien Tagen kalibriert hat, oder jedes Modul mit seinen Nachbarn. Die Befunde "
        "sind aus diesen Sensoren abgeleitet und ersetzen keine Messung vor Ort.",
    ),
}


def is_german(words: Wording) -> bool:
    return words.say("decimal_mark") == ","


def say(words: Wording, phrase: str, **values: object) -> str:
    return PHRASES[phrase][is_german(words)].format(**values)
