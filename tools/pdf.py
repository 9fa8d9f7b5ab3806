"""Print the chapters that `tools.book` last ran as one PDF.

python -m tools.pdf
"""

from tools.book import ROOT, render
from tools.browser import chromium

SINGLE = ROOT / "_build" / "singlehtml"
PDF = ROOT / "_build" / "book.pdf"
FOOTER = '<div style="font-size:8px;margin:auto"><span class="pageNumber"></span></div>'
# On paper nothing can be unfolded, and a link must lead within the document.
PREPARE = """() => {
  const folds = "[class*=tag_solution] details, .tag_numbers details, details.aside";
  document.querySelectorAll(folds).forEach((fold) => (fold.open = true));
  document.querySelectorAll("a[download]").forEach((link) => link.removeAttribute("href"));
  for (const link of document.querySelectorAll("a.internal[href]")) {
    const id = decodeURIComponent(link.getAttribute("href").split("#").at(-1));
    if (document.getElementById(id)) link.href = `#${id}`;
    else link.removeAttribute("href");
  }
  return MathJax.startup.promise.then(() => document.fonts.ready).then(() => true);
}"""


def main() -> None:
    render("--builder", "singlehtml")
    # Sphinx puts the page in book/, but writes its links as if it stood at the root.
    whole = SINGLE / "whole.html"
    whole.write_bytes((SINGLE / "book" / "index.html").read_bytes())
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 820, "height": 1000}, color_scheme="light")
        page.set_default_timeout(180_000)
        page.emulate_media(media="print")
        page.goto(whole.as_uri())
        page.evaluate(PREPARE)
        if lost := page.evaluate("[...document.images].filter((i) => !i.naturalWidth).length"):
            raise SystemExit(f"{lost} images did not load.")
        page.pdf(
            path=PDF,
            format="A4",
            scale=0.8,
            margin=dict.fromkeys(("top", "bottom", "left", "right"), "18mm"),  # type: ignore[arg-type]
            print_background=True,
            display_header_footer=True,
            header_template="<div></div>",
            footer_template=FOOTER,
            outline=True,
            tagged=True,
        )
    print(f"The PDF is at {PDF.as_uri()}")


if __name__ == "__main__":
    main()
