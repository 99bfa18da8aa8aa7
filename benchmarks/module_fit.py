"""How well modules are fitted from their datasheets: `python -m benchmarks.module_fit`."""

from __future__ import annotations

import csv
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from pvlib import ivtools, pvsystem

from twin.errors import InputError
from twin.physics.module import model_of
from twin.plant import Datasheet

from .data import require

BRIGHT_W_M2 = 400


def cec_datasheets() -> list[Datasheet]:
    """The crystalline modules of the California Energy Commission's list, as pvlib ships it."""
    table = pvsystem.retrieve_sam("CECMod").T
    return [
        Datasheet(
            voc=row.V_oc_ref,
            isc=row.I_sc_ref,
            vmp=row.V_mp_ref,
            imp=row.I_mp_ref,
            cells=row.N_s,
            voc_percent_per_c=100 * row.beta_oc / row.V_oc_ref,
            isc_percent_per_c=100 * row.alpha_sc / row.I_sc_ref,
            pmp_percent_per_c=row.gamma_r,
        )
        for row in table[table.Technology.str.contains("c-Si")].itertuples()
    ]


def rating_error(sheet: Datasheet) -> float:
    """The largest relative error of the fitted module in the four rated values."""
    diode = model_of(sheet).at(1000, 25)
    fitted = diode.open_circuit_v(), diode.current_a(0), *diode.max_power_point()
    rated = sheet.voc, sheet.isc, sheet.vmp, sheet.imp
    return max(abs(ours / theirs - 1) for ours, theirs in zip(fitted, rated, strict=True))


def mpert_modules() -> Iterator[tuple[str, Datasheet, list[tuple[float, float, float]]]]:
    """Each crystalline module, with its measured irradiance, temperature and power."""
    folder = require("nrel_mpert_matrices")
    with (folder / "modules.csv").open() as modules, (folder / "matrix.csv").open() as matrix:
        rows, points = list(csv.DictReader(modules)), list(csv.DictReader(matrix))
    for row in rows:
        if "crystalline" in row["technology"]:
            voc, isc, vmp, imp = (
                float(row[f"stc_{k}"]) for k in ("voc_v", "isc_a", "vmp_v", "imp_a")
            )
            per_c = (float(row[f"{k}_pct_per_c"]) for k in ("beta_voc", "alpha_isc", "gamma_pmp"))
            beta, alpha, gamma = per_c
            sheet = Datasheet(voc, isc, vmp, imp, int(row["cells_in_series"]), beta, alpha, gamma)
            flashes = [
                (float(p["irradiance_w_m2"]), float(p["cell_temp_c"]), float(p["pmp_w"]))
                for p in points
                if p["module"] == row["module"]
            ]
            yield row["module"], sheet, flashes


def power_w(sheet: Datasheet, irradiance_w_m2: float, cell_c: float) -> float:
    return math.prod(model_of(sheet).max_power_point(irradiance_w_m2, cell_c))


def plain_power_w(sheet: Datasheet, irradiance_w_m2: float, cell_c: float) -> float:
    return power_w(replace(sheet, pmp_percent_per_c=None), irradiance_w_m2, cell_c)


def pvlib_power_w(sheet: Datasheet, irradiance_w_m2: float, cell_c: float) -> float:
    alpha, beta = (
        sheet.isc * sheet.isc_percent_per_c / 100,
        sheet.voc * sheet.voc_percent_per_c / 100,
    )
    fitted = ivtools.sdm.fit_desoto_batzelis(
        sheet.vmp, sheet.imp, sheet.voc, sheet.isc, alpha, beta
    )
    guess = {
        f"{k}_0": fitted[name]
        for k, name in {
            "IL": "I_L_ref",
            "Io": "I_o_ref",
            "Rs": "R_s",
            "Rsh": "R_sh_ref",
            "a": "a_ref",
        }.items()
    }
    fitted, _ = ivtools.sdm.fit_desoto(
        sheet.vmp, sheet.imp, sheet.voc, sheet.isc, alpha, beta, sheet.cells, init_guess=guess
    )
    parameters = pvsystem.calcparams_desoto(irradiance_w_m2, cell_c, **fitted)
    return float(pvsystem.max_power_point(*parameters)["p_mp"])


def cec() -> None:
    sheets = cec_datasheets()
    errors, slips, refusals = [], [], Counter[str]()
    for sheet in sheets:
        try:
            errors.append(rating_error(sheet))
        except InputError as error:
            refusals[str(error)] += 1
            continue
        per_c = (plain_power_w(sheet, 1000, 50) / (sheet.vmp * sheet.imp) - 1) * 100 / 25
        slips.append(per_c - (sheet.pmp_percent_per_c or 0.0))
    print(f"CEC list: {len(errors)} of {len(sheets)} fitted, {len(errors) / len(sheets):.2%}")
    print(f"  largest error in Voc, Isc, Vmp or Imp: {max(errors):.1e}")
    low, middle, high = np.percentile(slips, [5, 50, 95])
    print(
        f"  power coefficient, predicted less listed, %/°C: median {middle:+.3f}, "
        f"5th to 95th percentile {low:+.3f} to {high:+.3f}"
    )
    for reason, count in refusals.most_common():
        print(f"  {count} refused: {reason}")


def mpert() -> None:
    modules = list(mpert_modules())
    print(f"mPERT, {len(modules)} modules: absolute power error, mean and worst")
    for label, predict in (
        ("with the power coefficient", power_w),
        ("without it", plain_power_w),
        ("pvlib's De Soto fit", pvlib_power_w),
    ):
        light, error = np.array(
            [
                (irradiance, abs(predict(sheet, irradiance, cell_c) / watts - 1))
                for _, sheet, flashes in modules
                for irradiance, cell_c, watts in flashes
            ]
        ).T
        bright, dim = error[light >= BRIGHT_W_M2], error[light < BRIGHT_W_M2]
        print(
            f"  {label:28} from {BRIGHT_W_M2} W/m²: {bright.mean():.2%}, {bright.max():.1%}; "
            f"below: {dim.mean():.2%}, {dim.max():.1%}"
        )


if __name__ == "__main__":
    cec()
    mpert()
