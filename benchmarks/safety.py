"""Runs seeded hostile sequences against the firmware: python -m benchmarks.safety"""

from __future__ import annotations

import argparse
import sys
from collections import Counter

from firmware_bridge.simulation.sequences import LAYOUTS, STEPS, run_sequence
from firmware_bridge.simulation.trial import SafetyError

LABELS = {
    "move": "relay moves",
    "test": "test settings accepted",
    "keep": "lasting settings accepted",
    "freeze": "freezes accepted",
    "thaw": "thaws accepted",
    "ignored": "repeated, late, retained or malformed commands",
    "reset": "boots",
    "residual": "moves under load of the documented kind (no current detect, SSR2 fails in a test)",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=100_000)
    sequences = parser.parse_args().sequences
    counts: Counter[str] = Counter()
    broken = 0
    for seed in range(sequences):
        try:
            counts += run_sequence(seed)
        except SafetyError as error:
            broken += 1
            print(f"seed {seed}: {error}")
    print(f"{sequences:,} sequences of {STEPS} steps on {len(LAYOUTS)} layouts")
    for key, label in LABELS.items():
        print(f"{counts[key]:>10,}  {label}")
    print(f"{broken:>10,}  sequences that broke a promise")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
