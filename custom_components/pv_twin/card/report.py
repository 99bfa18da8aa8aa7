"""The installer's report, as a download."""

from __future__ import annotations

from copy import deepcopy

from aiohttp import web
from homeassistant.helpers.http import KEY_HASS, HomeAssistantView
from homeassistant.util import dt as dt_util
from homeassistant.util import slugify

from ..const import DOMAIN
from ..coordinator import PvTwinCoordinator
from ..twin.report import report_page
from .snapshot import past_faults


class ReportView(HomeAssistantView):
    url = f"/api/{DOMAIN}/report/{{key}}/{{language}}"
    name = f"api:{DOMAIN}:report"

    async def get(self, request: web.Request, key: str, language: str) -> web.Response:
        """The array's open faults, or else its earlier ones."""
        hass = request.app[KEY_HASS]
        entries = hass.config_entries.async_loaded_entries(DOMAIN)
        home: PvTwinCoordinator | None = entries[0].runtime_data if entries else None
        if home is None or key not in home.monitor.arrays:
            raise web.HTTPNotFound
        array, now = home.plant.array(key), dt_util.now()
        faults = [fault for fault in home.monitor.log.current if fault.array == key]
        # Copies, since the monitor goes on while the page is made.
        evidence = deepcopy((faults or past_faults(home, key), list(home.monitor.arrays[key].days)))
        page = await hass.async_add_executor_job(
            report_page, home.plant, array, *evidence, now.timestamp(), language
        )
        name = f"pv-twin-{slugify(array.name, separator='-')[:60]}-{now:%Y-%m-%d}.html"
        headers = {
            "Content-Disposition": f'attachment; filename="{name}"',
            "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
        }
        return web.Response(text=page, content_type="text/html", headers=headers)
