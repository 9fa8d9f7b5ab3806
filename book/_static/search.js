// The page of results. It ranks the passages that tools/site/search.py has listed.
(() => {
  const { patternFor, anyWordOf, marked } = window.bookMarking;
  const MOST_RESULTS = 40;
  const EXCERPT = { before: 60, length: 220 }; // characters

  const element = (tag, properties, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };

  /** How well a passage answers: a definition is best, then a heading, the phrase, and its words. */
  function scorer(query) {
    const phrase = patternFor(query);
    const words = query.split(" ").map(patternFor);
    const has = (text, pattern = phrase) => text.search(pattern) >= 0;
    const isAll = (text) => has(text) && text.replace(phrase, "").replace(/\W|s$/g, "") === "";
    return ({ tag, text, terms }) => {
      if (terms.some(isAll)) return 7;
      if (terms.some((term) => term.search(phrase) === 0)) return 6;
      if (tag[0] === "h" && has(text)) return isAll(text) ? 5 : 4;
      if (has(text)) return tag === "pre" ? 2 : 3;
      return words.every((word) => has(text, word)) ? 1 : 0;
    };
  }

  /** The best passage of each section. Of equally good ones, the earliest in the book is first. */
  function ranked(query) {
    const scoreOf = scorer(query);
    const best = new Map();
    for (const page of window.bookPages) {
      for (const passage of page.passages) {
        const [score, place] = [scoreOf(passage), `${page.address} ${passage.section}`];
        if (score > (best.get(place)?.score ?? 0)) best.set(place, { page, passage, score });
      }
    }
    return [...best.values()].sort((first, second) => second.score - first.score);
  }

  /** The whole words around the first match. */
  function excerpt(text, pattern) {
    const start = text.lastIndexOf(" ", text.search(pattern) - EXCERPT.before) + 1;
    const end = text.indexOf(" ", start + EXCERPT.length);
    return `${start ? "…" : ""}${end < 0 ? text.slice(start) : `${text.slice(start, end)}…`}`;
  }

  function result({ page, passage }, query) {
    const href = `${page.address}?${new URLSearchParams({ mark: query })}#${passage.id}`;
    const title = [page.title, passage.section].filter(Boolean).join(" › ");
    const pattern = passage.text.match(patternFor(query)) ? patternFor(query) : anyWordOf(query);
    const item = element("li", {}, element("a", { href }, title));
    if (passage.tag[0] !== "h")
      item.append(element("p", {}, ...marked(excerpt(passage.text, pattern), pattern)));
    return item;
  }

  const query = (new URLSearchParams(location.search).get("q") ?? "").trim().replace(/\s+/g, " ");
  for (const box of document.querySelectorAll("input[name=q]")) box.value = query;
  if (!query) return;
  const found = ranked(query);
  const shown = found.slice(0, MOST_RESULTS);
  const count =
    found.length > shown.length ? `the best ${shown.length} of ${found.length}` : found.length;
  const summary = found.length ? `Places for “${query}”: ${count}.` : `The book has no “${query}”.`;
  document
    .querySelector("#search-results")
    .append(
      element("p", { role: "status" }, summary),
      element("ul", { className: "search" }, ...shown.map((one) => result(one, query))),
    );
})();
