"""Reading habitat maps, beside NumPy with SciPy."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tifffile
from harness import duration, heading, require, rewild, row, timed
from peers import landscape_scipy
from scipy import ndimage

SIDE, THRESHOLD, REACH = 4000, 0.7, 10.0


def suitability() -> np.ndarray:
    """A synthetic map in hundredths, whose best ground falls into some 2,000 patches."""
    field = ndimage.gaussian_filter(
        np.random.default_rng(1).normal(size=(SIDE, SIDE)).astype(np.float32), 12.5, mode="wrap"
    )
    return np.clip(np.round(50 + 16 * field / field.std()), 0, 99).astype(np.uint8)


def write(path: Path, hundredths: np.ndarray) -> Path:
    """The raster, and a scenario beside it."""
    rows, columns = hundredths.shape
    if path.suffix == ".tif":
        tags = [(33550, "d", 3, (50, 50, 0), True), (33922, "d", 6, (0, 0, 0, 0, 50 * rows, 0), True)]
        tifffile.imwrite(path, hundredths / np.float32(100), tile=(256, 256), compression="zlib", extratags=tags)
    else:
        words = np.array([f"0.{value:02} ".encode() for value in range(100)])
        with path.open("wb") as file:
            file.write(
                f"ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\ncellsize 50\nNODATA_value -9999\n".encode()
            )
            file.writelines(words[line].tobytes() + b"\n" for line in hundredths)
    keys = path.with_suffix(".toml")
    keys.write_text(
        f"format = 1\nmodel = 'landscape'\nconnectivity = {{ max_distance = {REACH}, bands = [{REACH}] }}\n"
        "[landscape]\nkind = 'raster'\n"
        f"file = '{path.name}'\ncoordinates = 'metres'\nanimals_per_hectare = 1\nthreshold = {THRESHOLD}\n"
    )
    return keys


def landscape() -> None:
    heading(["4000 by 4000", "patches", "rewild", "SciPy", "ratio", "peak memory", "ten times the cells"])
    cells = suitability()
    for name, ending in (("ASCII grid", "asc"), ("GeoTIFF, Float32, deflated", "tif")):
        with tempfile.TemporaryDirectory() as folder:
            path, larger = Path(folder) / f"map.{ending}", Path(folder) / f"larger.{ending}"
            ours = rewild(write(path, cells), tries=5)
            seconds, theirs = timed(partial(landscape_scipy.measure, path, THRESHOLD, REACH))
            metrics = {**ours.result["metrics"], "neighbours": ours.result["metrics"]["neighbours_by_band"][0]}
            for field, value in theirs.items():
                require(abs(metrics[field] / value - 1) < 1e-4, f"{field} is {metrics[field]} against {value}")
            growth = rewild(write(larger, np.tile(cells, (5, 2)))).seconds / ours.seconds
            times = duration(ours.seconds), duration(seconds), f"{seconds / ours.seconds:.1f}x"
            row(
                name, f"{metrics['patch_count']:,}", *times, f"{ours.megabytes():.0f} MB", f"{growth:.1f} times as long"
            )
