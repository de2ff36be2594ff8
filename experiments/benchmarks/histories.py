"""Time and memory of `workbench profile` on histories near the limit of 200 MB.

python histories.py [FOLDER]    keeps the files in FOLDER, so that another version can be timed on them
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

SIZE = 187_000_000
ITEMS = 20_000


def invoice_lines(rng, start):
    """A shop's export: invoice numbers and times that hardly repeat, prices that vary, and money."""
    rows = np.arange(start, start + 100_000)
    items, units = rng.integers(ITEMS, size=len(rows)), rng.integers(1, 25, len(rows))
    prices = np.round((1 + items % 400 / 10) * rng.choice([1, 0.9], len(rows)), 2)
    return {
        "InvoiceNo": 500_000 + rows // 3,
        "StockCode": 10_000 + items,
        "Description": [f"PART {item} OF THE RANGE" for item in items],
        "Quantity": units,
        "InvoiceDate": np.datetime64("2022-01-01T00:00:00") + 40 * rows,
        "UnitPrice": prices,
        "Amount": np.round(units * prices, 2),
    }


def bare_transactions(rng, start):
    rows = np.arange(start, start + 100_000)
    items = [f"A{item}" for item in rng.integers(ITEMS, size=len(rows))]
    return {"date": np.datetime64("2022-01-01") + rows // 9000, "item": items, "qty": rng.integers(1, 25, len(rows))}


def items_by_days(rng, start):
    days = pd.date_range("2022-01-01", periods=1000).strftime("%Y-%m-%d")
    return {"SKU": np.arange(start, start + 500), **dict(zip(days, rng.poisson(2, (1000, 500)), strict=True))}


def write(path, block):
    rng, rows = np.random.default_rng(0), 0
    with path.open("w", newline="") as file:
        while file.tell() < SIZE:
            frame = pd.DataFrame(block(rng, rows))
            frame.to_csv(file, index=False, header=not rows)
            rows += len(frame)


def main(folder):
    for block, period in ((invoice_lines, "week"), (bare_transactions, "week"), (items_by_days, "day")):
        if not (path := Path(folder, f"{block.__name__}.csv")).exists():
            write(path, block)
        command = [sys.executable, "-m", "workbench", "profile", path, "--period", period, "--out", "items.csv"]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        size, peak = path.stat().st_size, 1024 * usage.ru_maxrss
        seconds = usage.ru_utime + usage.ru_stime
        outcome = f"{seconds:.1f} s of CPU, {peak / 1e6:,.0f} MB ({peak / size:.1f} times)" if not status else "failed"
        print(f"{block.__name__:18} {size / 1e6:.0f} MB: {outcome}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve())
