// Reading on a small screen: what scrolls says so, figures enlarge, and drawers behave.
// It is a plain script, since a browser loads no module from file://.
(() => {
  const SCROLLING =
    ".flexlib-table, .pst-scrollable-table-container, .math:not(table *), .highlight pre";
  const SMALLEST_MATHS = 0.72; // of its usual size
  const OVERHANG = 4; // pixels by which maths may pass its box
  const WIDEST_LABELS = 0.55; // of a table's box, or too little would be left to scroll in
  const SHORT_TABLE = 5; // rows

  function element(tag, properties) {
    return Object.assign(document.createElement(tag), properties);
  }

  /** Holds the columns of row labels in place: the leading headings, or else the first column. */
  function holdLabels(box, held) {
    for (const cell of box.querySelectorAll(".row-label")) {
      cell.classList.remove("row-label", "long-words");
    }
    const rows = [...box.querySelectorAll("tr")];
    if (!held || !rows.length) return;
    const cells = [...rows.at(-1).cells];
    const headings = cells.filter((cell) => cell.tagName === "TH").length;
    const columns = cells.slice(0, headings || 1).map((_, k) => rows.map((row) => row.cells[k]));
    for (const cell of columns.flat()) cell.classList.add("row-label");
    const widths = () => columns.map(([cell]) => cell.getBoundingClientRect().width);
    const tooWide = () => widths().reduce((a, b) => a + b) > WIDEST_LABELS * box.clientWidth;
    if (tooWide()) for (const cell of columns.at(-1)) cell.classList.add("long-words");
    // Of labels that are still too wide, the first columns scroll away.
    let left = tooWide() ? widths().at(-1) - widths().reduce((a, b) => a + b) : 0;
    widths().forEach((width, k) => {
      for (const cell of columns[k]) cell.style.left = `${left}px`;
      left += width;
    });
  }

  // Not the box's scrollWidth, which is too large even for one letter of maths.
  function contentWidth(box) {
    if (box.matches("pre")) return box.scrollWidth;
    return box.querySelector("table, mjx-math")?.getBoundingClientRect().width ?? 0;
  }

  /** An equation is made smaller if that lets it fit. */
  function shrinkToFit(box) {
    const scale = (box.clientWidth - OVERHANG) / contentWidth(box);
    if (scale >= SMALLEST_MATHS) box.style.fontSize = `${scale}em`;
  }

  function signScrolling(box) {
    const isMaths = box.matches(".math");
    const what = isMaths || box.matches("pre") ? "the rest" : "more columns";
    const overflows = () => contentWidth(box) > box.clientWidth + (isMaths ? OVERHANG : 1);
    const sign = element("span", { className: "scroll-sign", textContent: `Scroll for ${what} →` });
    const fade = () => {
      const unseen = box.scrollWidth - box.clientWidth - box.scrollLeft;
      box.classList.toggle("more-to-the-right", overflows() && unseen > 1);
    };
    const measure = () => {
      if (isMaths) {
        box.style.removeProperty("font-size");
        if (overflows()) shrinkToFit(box);
      } else {
        holdLabels(box, false);
        holdLabels(box, overflows());
      }
      if (overflows()) box.before(sign);
      else sign.remove();
      if (overflows()) box.tabIndex = 0;
      fade();
    };
    box.addEventListener("scroll", fade, { passive: true });
    // The box changes size when its fold opens, its maths is set or the window turns.
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    for (const part of [box, ...box.querySelectorAll("table")]) observer.observe(part);
    document.fonts.addEventListener("loadingdone", measure);
  }

  /** A table's heading row follows the page down. It cannot be sticky in a box that scrolls. */
  function holdHeadings(tables) {
    const follow = () => {
      const bar = document.querySelector(".bd-header-article")?.getBoundingClientRect().bottom ?? 0;
      for (const table of tables) {
        const { top, height } = table.getBoundingClientRect();
        const room =
          height - table.tHead.offsetHeight - table.rows[table.rows.length - 1].offsetHeight;
        const down = Math.max(0, Math.min(bar - top, room));
        table.tHead.classList.toggle("held", down > 0);
        table.tHead.style.transform = down > 0 ? `translateY(${down}px)` : "";
      }
    };
    addEventListener("scroll", follow, { passive: true });
  }

  function offerEnlarging(image) {
    const enlarge = () => {
      const dialog = element("dialog", { className: "enlarged", ariaLabel: "The plot, enlarged" });
      const hint = element("p", { textContent: "Drag sideways to see the rest ↔" });
      const place = { top: scrollY, behavior: "instant" };
      dialog.append(
        element("button", { type: "button", textContent: "Close" }),
        hint,
        element("img", { src: image.src, alt: image.alt }),
      );
      dialog.addEventListener("click", () => dialog.close());
      dialog.addEventListener("close", () => {
        dialog.remove();
        button.focus({ preventScroll: true });
        scrollTo(place);
      });
      document.body.append(dialog);
      dialog.showModal();
      hint.hidden = dialog.scrollWidth <= dialog.clientWidth;
    };
    const button = element("button", {
      type: "button",
      className: "enlarge",
      textContent: "Enlarge",
    });
    for (const opener of [image, button]) opener.addEventListener("click", enlarge);
    image.classList.add("enlargeable");
    image.after(button);
  }

  /** The theme shows its two drawers as dialogs, and leaves them open over the heading chosen. */
  function closeDrawer({ target }) {
    target.closest("dialog a[href]")?.closest("dialog").close();
  }

  /** The theme leaves the list of chapters at its top, wherever the reader is. */
  function showCurrentChapter() {
    requestAnimationFrame(() => {
      const current = document.querySelector("dialog[open] .bd-sidenav a.current");
      current?.scrollIntoView({ block: "center", behavior: "instant" });
    });
  }

  const article = document.querySelector(".bd-article");
  article?.querySelectorAll(SCROLLING).forEach(signScrolling);
  article?.querySelectorAll("img").forEach(offerEnlarging);
  const tables = [...(article?.querySelectorAll("table:not(.live-market *)") ?? [])];
  holdHeadings(tables.filter((table) => table.tHead && table.rows.length > SHORT_TABLE));
  for (const toggle of document.querySelectorAll(".primary-toggle")) {
    toggle.addEventListener("click", showCurrentChapter);
  }
  document.addEventListener("click", closeDrawer, { capture: true });
})();
