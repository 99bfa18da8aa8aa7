"""MicroPython's `network` for the Unix port. The simulator says whether Wi-Fi is in reach."""

import sys

from machine import Outside

STA_IF = 0
AP_IF = 1


class WLAN:
    def __init__(self, interface: int) -> None:
        self._interface = interface
        self._joined = False

    def active(self, on: bool) -> None:
        if self._interface == AP_IF:
            sys.stdout.write(f"access_point {int(on)}\n")

    def connect(self, name: str, password: str) -> None:
        self._joined = True

    def isconnected(self) -> bool:
        return self._joined and Outside.wifi
