"""The demo's test bench and its cards, in Chromium. The tests share one demo, in order."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from .browsing import MARKUP, PHONE, add_integration, button, hosts_asked, tick, visit


@pytest.fixture
def bench(demo):
    return demo.bench


@pytest.fixture
def page(browser, demo):
    with visit(browser, demo.bench, demo.dashboard) as opened:
        opened.locator("pv-twin-card section").wait_for()
        yield opened


def test_each_view_opens_on_the_card_and_shows_only_entities_that_exist(demo, bench):
    dashboard, view = urlsplit(demo.dashboard).path.strip("/").split("/")
    views = bench.command("lovelace/config", url_path=dashboard)["views"]
    cards = [card for view in views for part in view["sections"] for card in part["cards"]]
    rows = [row for card in cards for row in card.get("entities", [card]) if "entity" in row]

    assert views[0]["path"] == view
    assert {view["sections"][0]["cards"][0]["type"] for view in views} == {"custom:pv-twin-card"}
    bench.wait_until(
        lambda: all(bench.state(row["entity"]) not in (None, "unavailable") for row in rows),
        "the dashboard's entities",
    )
    assert bench.notifications() == []
    assert bench.issues() == []
    assert bench.complaints() == []


def test_a_broken_panel_is_named_on_the_card_and_in_the_notification_until_mended(page, bench):
    card = page.locator("pv-twin-card")
    expect(card.get_by_role("status")).to_have_text("All is well")
    expect(card.get_by_role("img", name="Today's power")).to_be_visible()

    page.locator("hui-tile-card", has_text="Break").click()

    button(card, "Stop").click()
    expect(card).to_contain_text("Stopped on request")
    button(card, "Find the panel").click()
    expect(button(card, "Stop")).to_be_visible()
    expect(button(card, "Panel 3: Short circuit")).to_be_visible()
    expect(button(card, "Panel 4: Working")).to_be_visible()
    expect(card).to_contain_text(re.compile(r"Panel 3 is the cause.*kWh a day.*What to do", re.S))
    with page.expect_download() as download:
        button(card, "Installer's report").click()
    assert "Panel 3" in download.value.path().read_text(encoding="utf-8")
    button(page, "Notifications").click()
    expect(page.locator("persistent-notification-item")).to_contain_text("Panel 3 is the cause")
    page.keyboard.press("Escape")

    page.locator("hui-tile-card", has_text="Mend").click()

    expect(card.get_by_role("status")).to_have_text("All is well")
    card.get_by_text("Earlier faults (1)").click()
    expect(card.get_by_role("listitem")).to_contain_text("House had lost about one panel")
    assert hosts_asked(page) == {"127.0.0.1"}
    assert not any("is the cause" in note["message"] for note in bench.notifications())


def test_a_german_phone_fits_the_card_and_the_keyboard_works_it(browser, bench):
    bench.call("button.press", entity_id="button.sim_garage_break")
    with visit(browser, bench, f"{bench.url}/pv-twin/garage", PHONE) as page:
        card = page.locator("pv-twin-card")
        expect(card).to_contain_text("Was tun:")
        assert card.locator("ha-card").evaluate("card => card.scrollWidth <= card.clientWidth")

        panels = card.get_by_role("toolbar").get_by_role("button")
        panels.first.focus()
        page.keyboard.press("ArrowRight")
        page.keyboard.press("ArrowRight")
        expect(panels.nth(2)).to_be_focused()
        expect(panels.nth(2)).to_have_accessible_name(re.compile("3: Keine Leistung"))

        button(card, "Später erinnern").press("Enter")
        expect(card).to_contain_text("Zurückgestellt bis")
        expect(button(card, "Als bekannt hinnehmen")).to_be_focused()
        page.keyboard.press("Enter")
        expect(button(card, "Abbrechen")).to_be_visible()
        page.keyboard.press("Enter")
        expect(card).to_contain_text("Als bekannt hingenommen")
    assert [fault["accepted"] for fault in bench.ask("pv_twin.get_faults")["faults"]] == [True]


def test_a_new_owner_sets_it_up_and_picks_the_card_and_markup_stays_text(page, bench):
    page.goto(f"{bench.url}/config/integrations/dashboard")
    bench.remove_entry(bench.entries()[0]["entry_id"])
    bench.set_state("weather.home", "sunny", temperature=15, temperature_unit="°C")

    flow = add_integration(page)
    for array in ("Carport", "Field", "Garage", "House", "Pergola"):
        tick(flow.get_by_role("checkbox", name=re.compile(f"^{array} inverter")), False)
    tick(flow.get_by_role("switch", name="Name and describe the arrays now"))
    button(flow, "Start watching").click()
    expect(flow.get_by_role("textbox", name="Name")).to_have_value("Barn inverter PV")
    flow.get_by_role("textbox", name="Name").fill(MARKUP)
    expect(flow.get_by_role("spinbutton", name="Number of panels")).to_have_value("")
    flow.get_by_role("spinbutton", name="Number of panels").fill("5")
    flow.get_by_role("spinbutton", name="Power of one panel").fill("2.6")
    button(flow, "Submit").click()
    expect(flow).to_contain_text("not the whole system's kWp")
    flow.get_by_role("textbox", name="Maker and model").fill("canadian CS6U-330P")
    button(flow, "Submit").click()
    tick(flow.get_by_role("radio", name="Canadian Solar Inc. CS6U-330P (330 W)"))
    button(flow, "Submit").click()
    expect(flow).to_contain_text("a failed panel")
    bench.wait_until(lambda: [e for e in bench.entries() if e["state"] == "loaded"], "the entry")

    bench.command("lovelace/config/save", url_path="pv-twin", config={"views": [{"cards": []}]})
    page.goto(f"{bench.url}/pv-twin/0?edit=1")
    button(page, "Add card").click()
    page.get_by_role("tab", name="By card").click()
    page.locator("hui-card-picker").get_by_role("textbox").fill("PV Twin")
    page.locator("hui-card-picker .card", has_text="PV Twin").locator(".overlay").click()
    editor = page.locator("hui-dialog-edit-card")
    editor.get_by_role("textbox", name="Title").fill("Our roof")
    card = editor.locator("pv-twin-card")
    expect(card.get_by_role("heading", level=2)).to_have_text("Our roof")
    expect(card.get_by_role("heading", level=3)).to_have_text(MARKUP)
    expect(card.locator("img")).to_have_count(0)
    expect(card.get_by_role("toolbar").get_by_role("button")).to_have_count(5)
