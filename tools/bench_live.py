"""Time the built book's live market, from an edit to the new layout, for each preset.

python -m tools.bench_live
"""

from statistics import median

from tools.book import HTML
from tools.browser import chromium

EDITS = 20
# The page asks for its frame first, so the callback here runs right after its work.
EDIT = """(share) => new Promise((done) => {
  const dial = document.querySelector(".dials input[type=range]");
  dial.value = share * dial.max;
  dial.dispatchEvent(new Event("input"));
  requestAnimationFrame(() => done(document.body.offsetHeight));
})"""


def main() -> None:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.goto((HTML / "book" / "explore.html").as_uri())
        session = page.context.new_cdp_session(page)
        # The page's own processor time, which other work on the machine does not lengthen.
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy_milliseconds() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return 1000 * next(own["value"] for own in metrics if own["name"] == "TaskDuration")

        print(f"Chromium {browser.version}; milliseconds for each of {EDITS} edits")
        for preset in page.locator(".presets button").all():
            preset.click()
            times = []
            for edit in range(1, EDITS + 1):
                before = busy_milliseconds()
                page.evaluate(EDIT, edit / EDITS)
                times.append(busy_milliseconds() - before)
            print(f"{preset.inner_text():32} median {median(times):4.0f}, most {max(times):4.0f}")


if __name__ == "__main__":
    main()
