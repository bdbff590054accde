"""From the end of a drag to the new answer, beside meshing and solving alone. It also redraws the README's picture.

python -m benchmarks.workbench
"""

import statistics
import tempfile
import time
import tomllib
from pathlib import Path

import lsfea
from tests.workbench.running import ROOT, answer, chromium, drag, place_of, serving

CREST = "layers[1].top[3]"
WATCH = """() => {
    window.taken = []; window.frames_ = [];
    let start = 0, last = 0;
    addEventListener("pointerup", () => (start = performance.now()), true);
    new MutationObserver(() => {
        if (!start || document.body.dataset.state !== "ready") return;
        const from = start;
        start = 0;
        requestAnimationFrame(() => taken.push(performance.now() - from));
    }).observe(document.body, { attributes: true });
    addEventListener("pointermove", () => (last = performance.now()), true);
    addEventListener("pointermove", () => frames_.push(performance.now() - last));
}"""


def alone(text: str) -> float:
    start = time.perf_counter()
    lsfea.search(lsfea.build(tomllib.loads(text)))
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 660}, locale="en-GB")
        page.goto(server.address)
        answer(page)
        alone(page.input_value("#text"))
        page.evaluate(WATCH)
        bare = []
        for step in range(24):
            drag(page, CREST, 30 if step % 4 < 2 else -30, 0)
            time.sleep(0.5)  # Playwright's own work would take a core from the solver.
            page.wait_for_function(f"() => taken.length > {step}", polling=200)
            bare.append(alone(page.input_value("#text")))
        taken = [each / 1000 for each in page.evaluate("() => taken")]
        ratio = statistics.median(a / b for a, b in zip(taken, bare, strict=True))
        print(
            f"Median seconds: {statistics.median(taken):.3f} on the page, "
            f"{statistics.median(bare):.3f} alone; ratio {ratio:.2f}"
        )

        page.click("#bounds")
        page.mouse.move(*place_of(page, CREST))
        page.mouse.down()
        page.mouse.move(400, 150, steps=60)
        print(f"Longest step of a drag, also while solving: {max(page.evaluate('() => frames_')):.1f} ms")
        page.keyboard.press("Escape")
        page.mouse.up()

        page.click("#new")
        page.click("dialog button[value=fill]")
        page.wait_for_selector("#shapes .pressures", state="attached")
        answer(page)
        page.click("#bounds")
        answer(page)
        page.screenshot(path=ROOT / "docs" / "images" / "workbench.png")


if __name__ == "__main__":
    main()
