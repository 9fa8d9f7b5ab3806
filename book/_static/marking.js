// A link from the search names a passage and a phrase. Unfold that passage, mark it, and show it.
(() => {
  /** A phrase at the start of a word, in any case, with any space, hyphen or apostrophe inside. */
  function patternFor(phrase) {
    const literal = phrase.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
    const loose = literal.replace(/(?<=\w)[\s‐–-]+(?=\w)/g, "[\\s‐–-]+").replace(/['’]/g, "['’]");
    return new RegExp(`(?<![a-z0-9])${loose}`, "gi");
  }

  /** For a passage that has a phrase's words, but not side by side. */
  function anyWordOf(phrase) {
    const words = phrase.split(" ").map((word) => patternFor(word).source);
    return new RegExp(words.join("|"), "gi");
  }

  /** A text as strings, and as a mark for each match. */
  function marked(text, pattern) {
    const parts = [];
    let done = 0;
    for (const { 0: match, index } of text.matchAll(pattern)) {
      const mark = Object.assign(document.createElement("mark"), { textContent: match });
      parts.push(text.slice(done, index), mark);
      done = index + match.length;
    }
    return [...parts, text.slice(done)];
  }

  function markWithin(passage, pattern) {
    const walker = document.createTreeWalker(passage, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts.filter(({ parentElement }) => !parentElement.closest(".math"))) {
      text.replaceWith(...marked(text.data, pattern));
    }
  }

  async function show(passage, phrase) {
    for (const fold of document.querySelectorAll("details")) {
      if (fold.contains(passage)) fold.open = true;
    }
    passage.classList.add("found");
    markWithin(passage, patternFor(phrase));
    if (!passage.querySelector("mark")) markWithin(passage, anyWordOf(phrase));
    // Maths and fonts change the height of everything above the passage.
    await new Promise((loaded) => addEventListener("load", loaded));
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    requestAnimationFrame(() => {
      const place = passage.querySelector("mark") ?? passage;
      place.scrollIntoView({ block: "center", behavior: "instant" });
    });
  }

  window.bookMarking = { patternFor, anyWordOf, marked };
  const phrase = new URLSearchParams(location.search).get("mark");
  const passage = document.getElementById(location.hash.slice(1));
  if (phrase && passage) show(passage, phrase);
})();
