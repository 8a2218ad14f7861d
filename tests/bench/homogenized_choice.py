"""Error and cost of the three models against pulse height and width, for docs/order5.md.

Run it with deploy/python once the build is done. It prints the table and draws the picture.
"""

import subprocess
from pathlib import Path

from homogenized_runs import MODELS, against_direct, pulse

PICTURE = Path(__file__).resolve().parents[2] / "docs/images/model-choice.png"
BACKGROUND, SPEED = 0.3, 0.8054
HEIGHTS = (0.001, 0.01, 0.03, 0.1, 0.2)
WIDTHS = (3, 8, 20, 50)
WIDTHS_TRAVELLED = 20

SETTINGS = f"""
set terminal pngcairo size 1200,640 font 'sans,11' noenhanced
set multiplot layout 2,{len(WIDTHS)} margins 0.08,0.98,0.09,0.89 spacing 0.015,0.04 \
    title 'The pipe of step-2, after {WIDTHS_TRAVELLED} pulse widths of travel'
set logscale xy
set xrange [7e-4:0.3]
set grid
"""
COLOURS = {"order 3": "#d55e00", "order 5": "#0072b2", "dg": "#444444"}


def run(height, width):
    time = round(WIDTHS_TRAVELLED * width / SPEED)
    overrides = pulse(height * BACKGROUND, width, (WIDTHS_TRAVELLED + 8) * width, time)
    return against_direct("homogenized/step-2", BACKGROUND, overrides, rounds=2)


def panel(results, width, is_error):
    names = [name for name in MODELS if name != "dg" or not is_error]
    first = width == WIDTHS[0]
    label = "distance from dg" if is_error else "seconds on one core"
    lines = [
        f"set title 'width {width} periods' offset 0,-0.7" if is_error else "unset title",
        "set yrange [1e-5:1]" if is_error else "set yrange [1e-3:100]",
        "set format x ''; unset xlabel" if is_error else "set format x '%g'",
        "" if is_error else "set xlabel 'height / background'",
        f"set ylabel '{label}'; set format y '%g'" if first else "unset ylabel; set format y ''",
        "set key top left" if first and not is_error else "unset key",
        "plot "
        + ", ".join(
            f"'-' with linespoints lw 2 pt {5 + 2 * i} lc '{COLOURS[name]}' title '{name}'"
            for i, name in enumerate(names)
        ),
    ]
    for name in names:
        lines += [f"{height} {results[height, width][name][is_error]}" for height in HEIGHTS]
        lines.append("e")
    return "\n".join(lines) + "\n"


def main():
    results = {(height, width): run(height, width) for width in WIDTHS for height in HEIGHTS}
    columns = ["error, order 3", "error, order 5", "ms, order 3", "ms, order 5", "ms, `dg`"]
    print("| " + " | ".join(["width", "height", *columns]) + " |")
    print("| --- " * 7 + "|")
    for (height, width), runs in results.items():
        errors = [f"{runs[name][1]:.1e}" for name in ("order 3", "order 5")]
        times = [f"{1e3 * seconds:,.0f}" for seconds, _ in runs.values()]
        print("| " + " | ".join([str(width), str(height), *errors, *times]) + " |")
    panels = [panel(results, width, is_error) for is_error in (True, False) for width in WIDTHS]
    script = (SETTINGS + "".join(panels) + "unset multiplot\n").encode()
    PICTURE.write_bytes(
        subprocess.run(["gnuplot"], input=script, stdout=subprocess.PIPE, check=True).stdout
    )


if __name__ == "__main__":
    main()
