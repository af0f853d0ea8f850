// The profile: every answer so far, to take back, to download, and to bring to the next file.

import { button, byId, el, save, show } from "../widgets/dom.js";

const CONVENTIONS = {
  place: ["conventions"],
  says: "The market's conventions",
  about: "Where a trade is silent, and no answer below fits",
};

export function showProfile({ name, text, entries, conventions }, { change, edit, undo, forget }) {
  const isEmpty = !entries.length && !conventions;
  const entry = ({ place, about, says }) =>
    el(
      "li",
      {},
      el("div", {}, el("strong", {}, says), el("small", {}, about)),
      button(".link", "Remove", () => change({ type: "removal", place }), {
        "aria-label": `Remove: ${says}`,
      }),
    );
  const source = el("textarea", { rows: 10, spellcheck: "false", "aria-label": "The profile's text" }, text);
  show(
    byId("profile"),
    el(
      "p.muted",
      {},
      "Your answers make a profile. Bring it to your next export, or give it to whoever automates this.",
    ),
    el(
      "div.buttons",
      {},
      button(".primary", "Download profile", () => save(name, text), { disabled: isEmpty }),
      button("", "Upload a profile", () => byId("profile-file").click()),
      undo && button("", "Undo the last change", undo),
      !isEmpty && button("", "Start afresh", forget),
    ),
    el("ul.entries", {}, [...(conventions ? [CONVENTIONS] : []), ...entries].map(entry)),
    el(
      "details",
      {},
      el("summary", {}, "Edit its text"),
      source,
      button("", "Apply", () => edit({ text: source.value })),
    ),
  );
}
