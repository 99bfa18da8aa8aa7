"""The German phrases. `english.py` has the same keys, with the same placeholders."""

_ASK = "Lass die Module, ihre Bypass-Dioden und die Stecker vom Fachbetrieb prüfen."
_SENSOR = "An den Modulen liegt es nicht."

PHRASES = {
    "decimal_mark": ",",
    "and": "{first} und {last}",
    "more": "{count} weitere",
    "weekdays": "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "months": (
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
    ),
    "date": "{day}. {month} {year}",
    "since_today": "seit heute {time} Uhr",
    "since_yesterday": "seit gestern {time} Uhr",
    "since_weekday": "seit {day}",
    "since_date": "seit dem {date}",
    "lasted_days": "Das dauerte vom {start} bis zum {end}.",
    "lasted_hours": "Das dauerte am {date} von {start} bis {end} Uhr.",
    "panel": "Modul {number}",
    "a_panel": "Ein Modul",
    "a_sensor": "Ein Sensor",
    "the_sensor": "Der Sensor „{name}“",
    "amount.unknown": "einen Teil der Spannung",
    "amount.1": "etwa ein Drittel eines Moduls",
    "amount.2": "etwa zwei Drittel eines Moduls",
    "amount.3": "etwa ein Modul",
    "amount.many": "etwa {count} Module",
    # Kinds, as nouns
    "kind.no_output": "keine Leistung",
    "kind.open_string": "ein unterbrochener String",
    "kind.lost_modules": "ein ausgefallenes Modul",
    "kind.series_resistance": "ein schlechter Kontakt",
    "kind.low_current": "Schmutz oder gleichmäßiger Schatten",
    "kind.shading": "Schatten",
    "kind.snow": "Schnee",
    "kind.weak_module": "ein schwaches Modul",
    "kind.sensor": "ein fehlerhafter Sensor",
    # Each kind and cause: title, what happened, what to do
    "title.ground": "{array}: Erdschluss, ruf eine Elektrofachkraft",
    "what.ground": "{array} zeigt {since} die Anzeichen eines Erdschlusses.",
    "advice.ground": (
        "Es drohen Stromschlag und Brand, auch wenn das Modul herausgeschaltet ist. Ruf jetzt "
        "eine Elektrofachkraft und berühre weder Module noch Rahmen oder Kabel."
    ),
    "advice.ground.ended": (
        "Ein Erdschluss kann kommen und gehen: Ruf trotzdem eine Elektrofachkraft."
    ),
    "title.isolated": "{array}: {panel} ist herausgeschaltet",
    "what.isolated": "{array} hat {since} einen Fehler.",
    "title.no_output": "{array} liefert nichts mehr",
    "what.no_output": "{array} liefert {since} nichts, obwohl die Sonne am Himmel steht.",
    "advice.no_output": (
        "Sieh nach, ob der Wechselrichter einen Fehler zeigt und ob Sicherung und DC-Schalter "
        "eingeschaltet sind. Ist alles in Ordnung, ruf deinen Fachbetrieb an."
    ),
    "title.no_output.zero_voltage": "{array} liefert nichts mehr",
    "what.no_output.zero_voltage": (
        "{array} liefert {since} nichts, und am Wechselrichter kommt keine Spannung an."
    ),
    "advice.no_output.zero_voltage": (
        "Sieh nach, ob der DC-Schalter eingeschaltet ist. Wenn ja, ist wohl ein Kabel, ein "
        "Stecker oder eine Sicherung defekt: Ruf deinen Fachbetrieb an."
    ),
    "title.no_output.open_circuit": "{array} liefert nichts mehr",
    "what.no_output.open_circuit": (
        "{array} liefert {since} nichts. Die Module haben Spannung, aber der Wechselrichter "
        "nimmt keine Leistung ab."
    ),
    "advice.no_output.open_circuit": (
        "Sieh nach, ob der Wechselrichter einen Fehler zeigt und ob seine Sicherung drin ist. "
        "Läuft er nicht wieder an, ruf deinen Fachbetrieb an."
    ),
    "title.open_string": "{array} hat einen String verloren",
    "what.open_string": "Ein ganzer String von {array} liefert {since} keinen Strom.",
    "advice.open_string": "Lass Sicherung, Stecker und Kabel des Strings vom Fachbetrieb prüfen.",
    "title.lost_modules": "{array} hat {amount} verloren",
    "what.lost_modules": "{array} hat {since} {amount} verloren.",
    "advice.lost_modules": _ASK,
    "title.lost_modules.gradual": "{array} verliert langsam Spannung",
    "what.lost_modules.gradual": (
        "Die Spannung von {array} ist nach und nach gesunken und {since} deutlich zu niedrig."
    ),
    "advice.lost_modules.gradual": f"{_ASK} Vielleicht greift die Garantie.",
    "title.series_resistance": "{array} hat womöglich einen schlechten Kontakt",
    "what.series_resistance": (
        "{array} verliert {since} bei starker Sonne Spannung, wie durch einen schlechten "
        "Stecker oder ein schadhaftes Kabel."
    ),
    "advice.series_resistance": (
        "Ein schlechter Kontakt wird heiß. Lass Stecker und Kabel bald vom Fachbetrieb prüfen."
    ),
    "title.low_current": "{array} liefert zu wenig",
    "what.low_current": "{array} liefert {since} zu wenig Strom.",
    "advice.low_current": (
        "Such vom Boden aus nach Schmutz, Laub oder neuem Schatten. Helfen weder Regen noch "
        "Reinigung, frag deinen Fachbetrieb."
    ),
    "title.low_current.gradual": "{array} wird langsam schwächer",
    "what.low_current.gradual": (
        "Der Strom von {array} ist nach und nach gesunken und {since} deutlich zu niedrig."
    ),
    "advice.low_current.gradual": (
        "Lass die Module reinigen. Hilft das nicht, frag deinen Fachbetrieb nach der Garantie."
    ),
    "title.shading": "{array} ist teilweise verschattet",
    "what.shading": "{array} liegt {since} zu bestimmten Tageszeiten im Schatten.",
    "advice.shading": (
        "Nichts ist kaputt. Wirft ein Baum den Schatten, kann sich ein Rückschnitt lohnen."
    ),
    "title.snow": "{array} liegt unter Schnee",
    "what.snow": "{array} liegt {since} anscheinend unter Schnee oder Reif.",
    "advice.snow": "Nichts ist kaputt. Warte, bis es taut, und steig nicht aufs Dach.",
    "title.weak_module": "{array}: {panel} ist schwach",
    "what.weak_module": "{panel} von {array} liefert {since} weniger als seine Nachbarn.",
    "advice.weak_module": (
        "Such vom Boden aus nach Schmutz, Laub oder Schäden. Siehst du nichts, lass das Modul "
        "vom Fachbetrieb prüfen."
    ),
    "title.weak_module.dead": "{array}: {panel} liefert nichts mehr",
    "what.weak_module.dead": (
        "{panel} von {array} liefert {since} nichts, während seine Nachbarn arbeiten."
    ),
    "advice.weak_module.dead": (
        "Lass das Modul, seine Stecker und den Mikrowechselrichter oder Optimierer vom "
        "Fachbetrieb prüfen."
    ),
    "title.sensor": "{array}: Ein Sensor misst falsch",
    "what.sensor": "{sensor} meldet {since} Werte, die nicht zu {array} passen.",
    "advice.sensor": f"{_SENSOR} Prüf den Sensor.",
    "title.sensor.unavailable": "{array}: Ein Sensor ist nicht verfügbar",
    "what.sensor.unavailable": "{sensor} meldet für {array} {since} nichts.",
    "advice.sensor.unavailable": (
        "Über die Module sagt das nichts, aber ohne ihn lassen sie sich nicht prüfen. Sieh nach, "
        "ob das Gerät eingeschaltet und verbunden ist."
    ),
    "title.sensor.stuck": "{array}: Ein Sensor hängt",
    "what.sensor.stuck": "{sensor} zeigt für {array} {since} denselben Wert.",
    "advice.sensor.stuck": f"{_SENSOR} Starte das Gerät neu oder lade seine Integration neu.",
    "title.sensor.scale": "{array}: Ein Sensor misst zu viel oder zu wenig",
    "what.sensor.scale": "{sensor} liegt für {array} {since} um einen festen Faktor daneben.",
    "advice.sensor.scale": (
        f"{_SENSOR} Prüf die Einheit des Sensors. Misst er Licht, sieh nach, ob er sauber ist "
        "und sich nicht verdreht hat."
    ),
    "title.sensor.failed": "{array}: Ein Sensor ist ausgefallen",
    "what.sensor.failed": "{sensor} meldet für {array} {since} Werte, die nicht stimmen können.",
    "advice.sensor.failed": f"{_SENSOR} Prüf den Sensor und sein Kabel.",
    "title.sensor.silent": "{array}: {panel} meldet sich nicht mehr",
    "what.sensor.silent": "{panel} von {array} sendet {since} keine Messwerte.",
    "advice.sensor.silent": (
        "Vielleicht liefert es trotzdem Strom. Starte das Gateway neu; bleiben die Werte aus, "
        "lass den Mikrowechselrichter oder Optimierer vom Fachbetrieb prüfen."
    ),
    # Faults that are over, by kind unless the cause has words of its own
    "past.ground": "{array} hatte einen Erdschluss: Ruf eine Elektrofachkraft",
    "past.no_output": "{array} war ausgefallen",
    "past.open_string": "{array} hatte einen String verloren",
    "past.lost_modules": "{array} hatte {amount} verloren",
    "past.series_resistance": "{array} hatte womöglich einen schlechten Kontakt",
    "past.low_current": "{array} lieferte zu wenig",
    "past.shading": "{array} war teilweise verschattet",
    "past.snow": "{array} lag unter Schnee",
    "past.weak_module": "{array}: {panel} war schwach",
    "past.weak_module.dead": "{array}: {panel} war ausgefallen",
    "past.sensor": "{array}: {sensor} war nicht verlässlich",
    "past.sensor.unavailable": "{array}: {sensor} war nicht verfügbar",
    "past.sensor.silent": "{array}: {panel} meldete sich nicht",
    "past.lost_modules.gradual": "{array} hatte langsam Spannung verloren",
    # Details
    "switched_out": "Das Modul ist aus seinem String geschaltet, damit die anderen arbeiten.",
    "ohms": "Zusätzlicher Widerstand: etwa {ohms} Ohm.",
    "share": "Verlust: etwa {percent} % des gesamten Ertrags.",
    "cause.one": "{panel} ist die Ursache: {finding}.",
    "cause.past": "{panel} war die Ursache: {finding}.",
    "cause.several": "{panel}: {finding}.",
    "finding.short": "ein Kurzschluss oder eine defekte Bypass-Diode",
    "finding.open_module": "eine Unterbrechung im Modul oder tiefer Schatten",
    "finding.open_wire": "ein gebrochenes Kabel oder ein loser Stecker",
    "finding.ground": "ein Kurzschluss gegen Erde",
    "finding.line_to_line": "ein Kurzschluss zwischen Kabeln",
    "finding.series_resistance": "ein schlechter Kontakt oder gealterte Zellen",
    "finding.shade": "Schatten oder Schmutz",
    "finding.weak": "zu wenig Leistung",
    "finding.dead": "keine Leistung",
    "finding.silent": "keine Messwerte",
    "finding.other": "ein Fehler",
    "cost.daily": "Das kostet etwa {cost} am Tag.",
    "cost.so_far": "Bisher hat das {cost} gekostet.",
    "cost.total": "Insgesamt hat das {cost} gekostet.",
    "advice.located": "Lass das vom Fachbetrieb prüfen und reparieren oder austauschen.",
    "advice.located.shade": "Such vom Boden aus nach Schmutz, Laub oder etwas, das Schatten wirft.",
    "can_search": "PV Twin kann das Modul suchen.",
    "advice.ended": "Du musst nichts tun, solange es nicht wiederkommt.",
    "alternative": "Zu den Messwerten passt auch: {kind}.",
    "also": "Das betrifft auch {arrays}.",
    "also.no_output": (
        "Zur selben Zeit ausgefallen: {arrays}. Das spricht für den Wechselrichter oder das Netz."
    ),
    "unverified": "Nicht prüfbar: {panel}.",
    # Doubts about what was entered
    "doubt.voltage": (
        "{array} erreicht {percent} % der Spannung laut Datenblatt. Prüf die Zahl der Module; "
        "stimmt sie, liegt vielleicht schon ein Fehler vor."
    ),
    "doubt.current": (
        "{array} erreicht {percent} % des Stroms laut Datenblatt. Prüf die Modulleistung, die "
        "Zahl der Strings und die Einheiten der Sensoren; stimmen sie, liegt vielleicht schon "
        "ein Fehler vor."
    ),
    "doubt.two_faces": (
        "{array} verhält sich, als zeigten die Module in zwei Richtungen oder in eine andere als "
        "angegeben. Prüf die Ausrichtung."
    ),
    "doubt.series": "{likely} Module im String würden besser passen als {entered}.",
    # Other notifications
    "button.search": "Modul suchen",
    "button.snooze": "Später erinnern",
    "search_refused": "PV Twin kann jetzt nicht suchen",
    "admin_only": "Nur Administratoren können eine Suche starten.",
    "test.title": "PV Twin: Testbenachrichtigung",
    "test.text": "So erfährst du von einem Fehler. Du musst nichts tun.",
    "all_clear.title": "PV Twin: Alles in Ordnung",
    "all_clear.text": "Deine Module haben {since} {energy} erzeugt, und kein Fehler ist offen.",
    "history.title": "PV Twin hat deinen Verlauf gelesen",
    "history.learned": "{array}: Die Messwerte {since} sind gelesen, das Lernen ist fertig.",
    "history.learning": (
        "{array}: Die Messwerte {since} sind gelesen; das Lernen ist zu {percent} % fertig."
    ),
    "history.clean": "Darin zeigte sich kein Fehler.",
    "history.open": "Besteht noch: {title}, {since}.",
    "history.more": "Dazu kommen {count} weitere.",
}
