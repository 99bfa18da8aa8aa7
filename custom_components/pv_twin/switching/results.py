"""A search's end, for the fault log and in the owner's words."""

from ..twin.faults import Fault, FaultLog
from ..twin.search.steps import Outcome
from .record import Report, Result
from .runner import PASSING_REASONS
from .site import Site
from .words import SwitchingError, panel_names

CUT_KINDS = ("no_output", "open_string")


def is_conclusive(outcome: Outcome) -> bool:
    return bool(outcome.located) or outcome.reason not in PASSING_REASONS


def locate(log: FaultLog, faults: list[Fault], outcome: Outcome) -> None:
    """Where an array has both, a cut goes to its dead string and the rest to its other fault."""
    has_both = len({fault.kind in CUT_KINDS for fault in faults}) > 1
    for fault in faults:
        is_cut = fault.kind in CUT_KINDS
        own = [m for m in outcome.located if not has_both or (m.kind == "open_wire") == is_cut]
        log.locate(fault, own, outcome.unverified)


def report_of(
    site: Site, method: str, outcome: Outcome | None, error: SwitchingError | None
) -> Report:
    hass = site.coordinator.hass
    if outcome and is_conclusive(outcome):
        message = " ".join(_findings(site, outcome))
        result: Result = "located" if outcome.located or outcome.groups else "nothing_found"
        return Report(method, result, message, outcome.reason, list(outcome.located))
    error = error or SwitchingError((outcome and outcome.reason) or "internal")
    if error.reason == "stopped":
        return Report(method, "stopped", error.words(hass))
    message = f"{error.words(hass)} {site.say('nobody_blamed')}"
    return Report(method, "aborted", message, error.reason)


def _findings(site: Site, outcome: Outcome) -> list[str]:
    hass, array = site.coordinator.hass, site.array
    sentences = []
    if outcome.located:
        panels = panel_names(hass, array, (module.position for module in outcome.located))
        sentences.append(site.say("found", panels=panels))
    for group in outcome.groups:
        sentences.append(site.say("found_group", panels=panel_names(hass, array, group)))
    if outcome.reason in ("no_voltage", "inconclusive"):
        sentences.append(site.say(outcome.reason))
    if outcome.lasting:
        sentences.append(site.say("ties_gain", watts=f"{outcome.gain_w:.0f}"))
    return sentences or [site.say("found_nothing")]
