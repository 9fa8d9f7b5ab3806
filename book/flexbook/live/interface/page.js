// The live market: one state, which the presets, the controls and the address all change.

import { compare } from "../mathematics/designs.js";
import { shortfall } from "../mathematics/market.js";
import { asFragment, currentFragment, fromFragment, holdsMarket, presetState } from "./address.js";
import { asMarket, isPreset, Refusal } from "./bids.js";
import { Controls } from "./controls.js";
import { button, element } from "./dom.js";
import { Steps, sameMarket } from "./history.js";
import { asPython } from "./python.js";
import { Results } from "./results.js";
import { amount, during, quoted } from "./words.js";

// Browsers refuse to change the address many times a second.
const ADDRESS_DELAY = 250; // ms

function requireCapacity(market) {
  const short = shortfall(market);
  if (!short) return;
  const [needed, supply] = [short.needed, short.supply].map(amount);
  throw new Refusal(
    `These bids cannot be met: ${during(short.interval, market.hours)} the baselines need ${needed} MW, and generators offer ${supply} MW. Add capacity, or lower a baseline.`,
  );
}

/** The book's pages are .html, and their headings have anchors in lower case. */
function bookLink(notebookLink) {
  const [path, heading] = notebookLink.split("#");
  return path.replace(/\.ipynb$/, ".html") + (heading ? `#${heading.toLowerCase()}` : "");
}

class LiveMarket {
  constructor(root) {
    const { presets, palette } = JSON.parse(root.querySelector("script").textContent);
    this.root = root;
    this.presets = presets;
    // In a notebook the address is Jupyter's, and is left alone.
    this.inBook = Boolean(root.closest(".bd-article"));
    this.controls = new Controls((source) => this.edited(source));
    this.results = new Results(palette, (design) => {
      this.state.design = design;
      this.steps.record(this.state);
      this.draw();
      this.rememberSoon();
    });
    this.layOut();
    this.steps = new Steps(presetState(presets[0]));
    this.open(presetState(presets[0]));
    new ResizeObserver(() => this.draw()).observe(this.results.plots.node);
    root.addEventListener("change", () => this.steps.endGesture());
    root.addEventListener("keydown", (event) => this.shortcut(event));
    if (!this.inBook) return;

    this.followAddress();
    this.steps = new Steps(this.state); // the market of the address is no edit
    this.draw();
    if (holdsMarket(currentFragment())) addEventListener("load", () => root.scrollIntoView());
    addEventListener("hashchange", () => this.followAddress());
    root.addEventListener("click", ({ target }) => target.closest("a") && this.flush());
  }

  layOut() {
    const { presets, controls, results } = this;
    this.choices = presets.map((preset) => button(preset.title, () => this.choose(preset)));
    // All links exist from the start, since JupyterLab resolves an output's links only once.
    this.questions = presets.map(({ question, chapter, link }) => {
      const href = this.inBook ? bookLink(link) : link;
      const more = link ? [" ", element("a", { href }, chapter)] : [];
      return element("p", { class: "question" }, question, ...more);
    });
    this.ownMarket = element("p", { class: "question" });
    this.undo = button("Undo", () => this.stepBack());
    this.redo = button("Redo", () => this.stepTo(this.steps.redo()));
    this.notice = element("p", { class: "notice", role: "alert" });
    this.exported = element("textarea", { readonly: "", wrap: "off", hidden: "" });
    this.copied = element("span", { role: "status" });
    const sharing = element(
      "div",
      { class: "actions" },
      this.undo,
      this.redo,
      button("As Python", () => this.share("The market as Python", () => asPython(this.state))),
      ...(this.inBook
        ? [button("Copy link", () => this.share("The link", () => this.link()))]
        : []),
      this.copied,
    );

    this.root.querySelector(".still").remove();
    this.root.append(
      element("div", { class: "presets", role: "group", "aria-label": "Presets" }, ...this.choices),
      this.notice,
      element("div", { class: "questions" }, ...this.questions, this.ownMarket),
      element(
        "div",
        { class: "columns" },
        element("div", { class: "results" }, results.glance, results.plots.legend, results.detail),
        element(
          "div",
          { class: "inputs" },
          controls.dials,
          controls.cards,
          element("div", { class: "sharing" }, this.exported, sharing),
        ),
      ),
    );
  }

  open(state) {
    this.state = state;
    this.steps.record(state);
    this.controls.show(state);
    this.clear();
  }

  choose(preset) {
    this.flush();
    this.open(presetState(preset));
    const fragment = asFragment(this.state);
    if (this.inBook && fragment !== location.hash) history.pushState(null, "", fragment);
  }

  /** However fast the edits come, the market is cleared at most once for each frame. */
  edited(source) {
    this.steps.record(this.state, source);
    this.rememberSoon();
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      const place = () => source?.getBoundingClientRect().top ?? 0;
      const before = place();
      this.clear();
      // The results may have changed in height, but a slider must stay under the finger.
      if (this.inBook && place() !== before)
        scrollBy({ top: place() - before, behavior: "instant" });
    });
  }

  stepTo(state) {
    this.open(state);
    this.rememberSoon();
  }

  /** Something invalid in a box is the latest edit, so it is the first to be undone. */
  stepBack() {
    this.stepTo(this.controls.complaints().length ? this.state : this.steps.undo());
  }

  shortcut(event) {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    if (event.shiftKey) this.stepTo(this.steps.redo());
    else this.stepBack();
    (this.undo.disabled ? this.redo : this.undo).focus(); // the box that had the keys is gone
  }

  requireValidBoxes() {
    const [first, ...others] = this.controls.complaints();
    const more = others.length ? ` Other boxes need mending too: ${others.length}.` : "";
    if (first) throw new Refusal(first + more);
  }

  clear() {
    const { bids, preset } = this.state;
    this.notice.textContent = "";
    this.copied.textContent = "";
    this.exported.hidden = true;
    try {
      this.requireValidBoxes();
      const market = asMarket(bids, preset);
      requireCapacity(market);
      this.latest = { market, cleared: compare(market) };
    } catch (error) {
      const failure = `This market could not be cleared here (${error.message}). Try it as Python.`;
      this.latest = { message: error instanceof Refusal ? error.message : failure };
    }
    this.draw();
  }

  draw() {
    const { market, cleared, message } = this.latest;
    if (message) this.results.refuse(this.state, message);
    else this.results.show(this.state, market, cleared);
    this.undo.disabled = !this.steps.past.length && !this.controls.complaints().length;
    this.redo.disabled = !this.steps.future.length;
    this.showQuestion();
  }

  /** A preset's name and question apply only while the bids are its own. */
  showQuestion() {
    const { bids, preset } = this.state;
    const unchanged = isPreset(bids, preset);
    this.presets.forEach((own, k) => {
      this.choices[k].setAttribute("aria-pressed", unchanged && own === preset);
      this.questions[k].hidden = own !== preset;
      this.questions[k].classList.toggle("unseen", !unchanged);
    });
    this.ownMarket.classList.toggle("unseen", unchanged);
    this.ownMarket.textContent = `This is your own market, which began as ${quoted(preset.title)}.`;
  }

  /** Opens the market that the address holds. After a link to a heading, it is written back. */
  followAddress() {
    clearTimeout(this.timer);
    this.timer = null;
    const [fragment, first] = [currentFragment(), presetState(this.presets[0])];
    if (fragment && !holdsMarket(fragment)) {
      const isFirst = sameMarket(this.state, first) && this.state.design === first.design;
      if (!isFirst) this.rememberSoon();
      return;
    }
    try {
      this.open(fragment ? fromFragment(fragment, this.presets) : first);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.open(first);
      this.notice.textContent = `The market in this address cannot be opened, so the first preset shows instead. ${error.message}`;
    }
  }

  link() {
    return new URL(asFragment(this.state), location.href).href;
  }

  rememberSoon() {
    if (!this.inBook) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), ADDRESS_DELAY);
  }

  /** Writes a waiting edit into the address. */
  flush() {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = null;
    try {
      history.replaceState(null, "", this.link());
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.notice.textContent = error.message;
    }
  }

  /** Shows a text, and copies it if the browser allows that. */
  async share(label, write) {
    const { exported, copied } = this;
    try {
      this.requireValidBoxes();
      exported.value = write();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      copied.textContent = error.message;
      return;
    }
    exported.setAttribute("aria-label", label);
    exported.rows = Math.min(8, exported.value.split("\n").length + 1);
    exported.hidden = false;
    try {
      await navigator.clipboard.writeText(exported.value);
      copied.textContent = "Copied.";
    } catch {
      exported.select();
      copied.textContent = "Copy it from here.";
    }
  }
}

/** Brings to life each market that is on the page and still shows its plain table. */
export function start() {
  for (const root of document.querySelectorAll(".live-market:has(> .still)")) new LiveMarket(root);
}
