"""The English phrases. `german.py` has the same keys, with the same placeholders."""

_ASK = "Ask your installer to check the panels, their bypass diodes and the plugs."
_SENSOR = "The panels are not to blame."

PHRASES = {
    "decimal_mark": ".",
    "and": "{first} and {last}",
    "more": "{count} more",
    "weekdays": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "months": (
        "January February March April May June July August September October November December"
    ),
    "date": "{day} {month} {year}",
    "since_today": "since {time} today",
    "since_yesterday": "since {time} yesterday",
    "since_weekday": "since {day}",
    "since_date": "since {date}",
    "lasted_days": "This lasted from {start} to {end}.",
    "lasted_hours": "This lasted from {start} to {end} on {date}.",
    "panel": "Panel {number}",
    "a_panel": "One panel",
    "a_sensor": "A sensor",
    "the_sensor": "The sensor “{name}”",
    "amount.unknown": "part of its voltage",
    "amount.1": "about a third of a panel",
    "amount.2": "about two thirds of a panel",
    "amount.3": "about one panel",
    "amount.many": "about {count} panels",
    # Kinds, as nouns
    "kind.no_output": "no output",
    "kind.open_string": "a disconnected string",
    "kind.lost_modules": "a failed panel",
    "kind.series_resistance": "a bad connection",
    "kind.low_current": "dirt or even shade",
    "kind.shading": "shade",
    "kind.snow": "snow",
    "kind.weak_module": "a weak panel",
    "kind.sensor": "a faulty sensor",
    # Each kind and cause: title, what happened, what to do
    "title.ground": "{array}: ground fault, call an electrician",
    "what.ground": "{array} has shown the signs of a ground fault {since}.",
    "advice.ground": (
        "This is a shock and fire hazard, even if the panel has been switched out. Call an "
        "electrician now, and do not touch the panels, their frames or the cables."
    ),
    "advice.ground.ended": "A ground fault can come and go: call an electrician all the same.",
    "title.isolated": "{array}: {panel} has been switched out",
    "what.isolated": "{array} has had a fault {since}.",
    "title.no_output": "{array} has stopped producing",
    "what.no_output": "{array} has produced nothing {since}, although the sun is up.",
    "advice.no_output": (
        "Look for an error on the inverter, and at its fuse and DC switch. If they are in order, "
        "call your installer."
    ),
    "title.no_output.zero_voltage": "{array} has stopped producing",
    "what.no_output.zero_voltage": (
        "{array} has produced nothing {since}, and no voltage reaches the inverter."
    ),
    "advice.no_output.zero_voltage": (
        "See whether the DC switch is on. If it is, a cable, plug or fuse has probably failed: "
        "call your installer."
    ),
    "title.no_output.open_circuit": "{array} has stopped producing",
    "what.no_output.open_circuit": (
        "{array} has produced nothing {since}. The panels give voltage, but the inverter draws "
        "no power."
    ),
    "advice.no_output.open_circuit": (
        "Look for an error on the inverter, and at its circuit breaker. If it does not start "
        "again, call your installer."
    ),
    "title.open_string": "{array} has lost a string",
    "what.open_string": "A whole string of panels in {array} has given no current {since}.",
    "advice.open_string": "Ask your installer to check that string's fuse, plugs and cable.",
    "title.lost_modules": "{array} has lost {amount}",
    "what.lost_modules": "{array} has lost {amount} {since}.",
    "advice.lost_modules": _ASK,
    "title.lost_modules.gradual": "{array} is slowly losing voltage",
    "what.lost_modules.gradual": (
        "The voltage of {array} has fallen little by little, and has been clearly low {since}."
    ),
    "advice.lost_modules.gradual": f"{_ASK} The panels' warranty may cover it.",
    "title.series_resistance": "{array} may have a bad connection",
    "what.series_resistance": (
        "{array} has been losing voltage in strong sun {since}, as it would through a bad "
        "plug or cable."
    ),
    "advice.series_resistance": (
        "A bad connection gets hot. Ask your installer to check the plugs and cables soon."
    ),
    "title.low_current": "{array} gives less than it should",
    "what.low_current": "{array} has given too little current {since}.",
    "advice.low_current": (
        "Look from the ground for dirt, leaves or new shade. If rain or cleaning does not help, "
        "ask your installer."
    ),
    "title.low_current.gradual": "{array} is slowly getting weaker",
    "what.low_current.gradual": (
        "The current of {array} has fallen little by little, and has been clearly low {since}."
    ),
    "advice.low_current.gradual": (
        "Have the panels cleaned. If that does not help, ask your installer about the warranty."
    ),
    "title.shading": "{array} is partly shaded",
    "what.shading": "{array} has been in shade at certain times of day {since}.",
    "advice.shading": "Nothing is broken. If a tree casts the shade, pruning it may pay.",
    "title.snow": "{array} is under snow",
    "what.snow": "{array} seems to have been under snow or frost {since}.",
    "advice.snow": "Nothing is broken. Let it melt, and stay off the roof.",
    "title.weak_module": "{array}: {panel} is weak",
    "what.weak_module": "{panel} in {array} has given less than its neighbours {since}.",
    "advice.weak_module": (
        "Look from the ground for dirt, leaves or damage. If you see none, ask your installer "
        "to check the panel."
    ),
    "title.weak_module.dead": "{array}: {panel} has stopped producing",
    "what.weak_module.dead": (
        "{panel} in {array} has produced nothing {since}, while its neighbours work."
    ),
    "advice.weak_module.dead": (
        "Ask your installer to check the panel, its plugs and its microinverter or optimizer."
    ),
    "title.sensor": "{array}: a sensor looks wrong",
    "what.sensor": "{sensor} has given readings that do not fit {array} {since}.",
    "advice.sensor": f"{_SENSOR} Check the sensor.",
    "title.sensor.unavailable": "{array}: a sensor is unavailable",
    "what.sensor.unavailable": "{sensor} has sent nothing for {array} {since}.",
    "advice.sensor.unavailable": (
        "This says nothing about the panels, but they cannot be checked without it. See whether "
        "the device is on and connected."
    ),
    "title.sensor.stuck": "{array}: a sensor is stuck",
    "what.sensor.stuck": "{sensor} has shown the same value for {array} {since}.",
    "advice.sensor.stuck": f"{_SENSOR} Restart the device, or reload its integration.",
    "title.sensor.scale": "{array}: a sensor reads too high or too low",
    "what.sensor.scale": "{sensor} has been off by a steady factor for {array} {since}.",
    "advice.sensor.scale": (
        f"{_SENSOR} Check the sensor's unit. If it measures light, see that it is clean and "
        "has not moved."
    ),
    "title.sensor.failed": "{array}: a sensor has failed",
    "what.sensor.failed": "{sensor} has given readings that cannot be true for {array} {since}.",
    "advice.sensor.failed": f"{_SENSOR} Check the sensor and its cable.",
    "title.sensor.silent": "{array}: {panel} has stopped reporting",
    "what.sensor.silent": "{panel} in {array} has sent no readings {since}.",
    "advice.sensor.silent": (
        "It may still be producing. Restart the gateway; if the readings stay away, ask your "
        "installer to check the microinverter or optimizer."
    ),
    # Faults that are over, by kind unless the cause has words of its own
    "past.ground": "{array} had a ground fault: call an electrician",
    "past.no_output": "{array} had stopped producing",
    "past.open_string": "{array} had lost a string",
    "past.lost_modules": "{array} had lost {amount}",
    "past.series_resistance": "{array} may have had a bad connection",
    "past.low_current": "{array} gave less than it should",
    "past.shading": "{array} was partly shaded",
    "past.snow": "{array} was under snow",
    "past.weak_module": "{array}: {panel} was weak",
    "past.weak_module.dead": "{array}: {panel} had stopped producing",
    "past.sensor": "{array}: {sensor} could not be trusted",
    "past.sensor.unavailable": "{array}: {sensor} was unavailable",
    "past.sensor.silent": "{array}: {panel} had stopped reporting",
    "past.lost_modules.gradual": "{array} had slowly lost voltage",
    # Details
    "switched_out": "The panel is out of its string, so that the others can work.",
    "ohms": "Extra resistance: about {ohms} ohms.",
    "share": "Loss: about {percent} % of the whole output.",
    "cause.one": "{panel} is the cause: {finding}.",
    "cause.past": "{panel} was the cause: {finding}.",
    "cause.several": "{panel}: {finding}.",
    "finding.short": "a short circuit or a failed bypass diode",
    "finding.open_module": "a break inside the panel, or deep shade",
    "finding.open_wire": "a broken cable or a loose plug",
    "finding.ground": "a short circuit to ground",
    "finding.line_to_line": "a short circuit between cables",
    "finding.series_resistance": "a bad connection or worn cells",
    "finding.shade": "shade or dirt",
    "finding.weak": "too little power",
    "finding.dead": "no power",
    "finding.silent": "no readings",
    "finding.other": "a fault",
    "cost.daily": "This costs about {cost} a day.",
    "cost.so_far": "So far it has cost {cost}.",
    "cost.total": "It cost {cost} in all.",
    "advice.located": "Ask your installer to check this, and to repair or replace what has failed.",
    "advice.located.shade": "Look from the ground for dirt, leaves or something that casts shade.",
    "can_search": "PV Twin can search for the panel.",
    "advice.ended": "You need do nothing unless it comes back.",
    "alternative": "The readings would also fit {kind}.",
    "also": "This also affects {arrays}.",
    "also.no_output": (
        "{arrays} stopped at the same time, which points to the inverter or the grid."
    ),
    "unverified": "Could not be checked: {panel}.",
    # Doubts about what was entered
    "doubt.voltage": (
        "{array} gives {percent} % of the voltage that its datasheet promises. Check the number "
        "of panels; if it is right, a fault may already be there."
    ),
    "doubt.current": (
        "{array} gives {percent} % of the current that its datasheet promises. Check the panels' "
        "rating, the number of strings and the sensors' units; if they are right, a fault may "
        "already be there."
    ),
    "doubt.two_faces": (
        "{array} behaves as if its panels face two ways, or another way than was entered. Check "
        "its direction."
    ),
    "doubt.series": "{likely} panels in a string would fit better than {entered}.",
    # Other notifications
    "button.search": "Find the panel",
    "button.snooze": "Snooze",
    "search_refused": "PV Twin cannot search now",
    "admin_only": "Only an administrator can start a search.",
    "test.title": "PV Twin: test notification",
    "test.text": "This is how you will hear of a fault. You need do nothing.",
    "all_clear.title": "PV Twin: all is well",
    "all_clear.text": "Your panels made {energy} {since}, and no fault is open.",
    "history.title": "PV Twin has read your history",
    "history.learned": "{array}: read the recorded readings {since}, and knows what is normal.",
    "history.learning": "{array}: read the recorded readings {since}. Learning: {percent} % done.",
    "history.clean": "No fault showed in them.",
    "history.open": "Still there: {title}, {since}.",
    "history.more": "There were {count} more.",
}
