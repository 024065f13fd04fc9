"""Checks that the run time of `wledctl decode` grows only linearly with the input's size."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.report import Row, at_most
from tests.support.captures import burst, vcd
from tests.support.configs import toml, write_config

# The durations of the line's low and high phases in two bursts of pulses (50 edges in total).
_TWO_CHANGES_US = [*burst(9), *burst(16)]


def decode_rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        config = write_config(Path(folder), toml(panel={"chip": "AAT3104-1", "line": 17}))

        def decode_ms(edges: int) -> float:
            path = Path(folder, "capture.vcd")
            path.write_text(vcd([1000, 1000, *_TWO_CHANGES_US * (edges // len(_TWO_CHANGES_US))]))
            command = ["wledctl", "decode", str(path), "--config", str(config), "--json"]
            start = time.perf_counter()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            return 1000 * (time.perf_counter() - start)

        turns = [(decode_ms(1_000_000), decode_ms(100_000)) for _ in range(3)]
        long_ms, short_ms = map(min, zip(*turns, strict=True))
        yield at_most("decoding a million edges / 100,000", long_ms, short_ms, "ms", 12)
