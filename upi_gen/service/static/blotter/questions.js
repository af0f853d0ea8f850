// The open questions, largest first. One answer settles all the trades that share a question.

import { named } from "../answer/attributes.js";
import { productPicker } from "../trade/products.js";
import { combobox } from "../widgets/combobox.js";
import { button, byId, counted, el, freshId, placeholder, show } from "../widgets/dom.js";
import { filterBy } from "./trades.js";
import { tradesIn } from "./words.js";

const MOST_BUTTONS = 4;

const asked = ({ text }) => text[0].toUpperCase() + text.slice(1);

export function showQuestions(report, profile, desk) {
  if (!report) return show(byId("questions"));
  const { questions, questionCount } = report;
  const more = questionCount - questions.length;
  show(
    byId("questions"),
    !profile.conventions && offerOfConventions(report, desk),
    questions.length
      ? el(
          "ol.questions",
          {},
          questions.map((each) => card(each, report, desk)),
        )
      : settled(report),
    more > 0 && el("p.muted", {}, `${counted(more, "smaller question")} will follow these.`),
  );
}

function offerOfConventions({ byConvention, questions }, { change }) {
  const settled = questions.filter((each) => each.settled).length;
  if (!settled) return null;
  const trades = byConvention ? `, and so ${counted(byConvention, "trade")}` : "";
  return el(
    "div.offer",
    {},
    el(
      "p",
      {},
      el("strong", {}, `The market's conventions answer ${counted(settled, "question")}${trades}.`),
      el("small", {}, "They apply only where a trade is silent, and each trade lists what was assumed."),
    ),
    button(".primary", "Use them", () => change({ type: "conventions", follow: true })),
  );
}

function settled({ answers }) {
  const rejected = tradesIn(answers.filter(({ status }) => status === "rejected"));
  const wrong = tradesIn(answers.filter(({ verdict }) => verdict?.isWrong));
  const advice = [
    rejected > 0 && `There are other problems in ${counted(rejected, "trade")}: pick one below to see why.`,
    wrong > 0 && `The stated UPI is wrong in ${counted(wrong, "trade")}.`,
    answers.length > 0 && "Download the workbook, and keep the profile for your next export.",
  ];
  return placeholder("No question is open", advice.filter(Boolean).join(" "));
}

function card(question, report, { catalog, change }) {
  const { text, field, when, heading, cell, suggestion, reason, count } = question;
  const answer = (value) => change({ type: "answer", value, text, field, when, heading, cell });
  const choices = [...new Set([suggestion, ...question.choices].filter(Boolean))];
  const offered = choices.length > MOST_BUTTONS ? choices.slice(0, suggestion ? 1 : 0) : choices;
  const choice = (value) =>
    button(value === suggestion ? ".suggested" : "", named(field, value, catalog), () => answer(value));
  const narrower = report.questions.filter(({ id }) => question.covers.includes(id));
  const id = freshId();
  const onclick = () => filterBy("question", question, { reveal: true });
  return el(
    "li.question",
    { "aria-labelledby": id },
    el(
      "div.asking",
      {},
      el("h3", { id }, asked(question)),
      button(".link", counted(count, "trade"), onclick),
    ),
    reason &&
      el("small", {}, `${question.settled ? "The market's convention" : "Only a suggestion"}. ${reason}.`),
    narrower.map((each) => el("small.caution", {}, `Answer “${asked(each)}” first, or this settles it too.`)),
    el("div.answers", {}, offered.map(choice), ownAnswer(question, choices, offered, answer, catalog)),
  );
}

function ownAnswer(question, choices, offered, answer, catalog) {
  const id = freshId();
  const options = choices.map((label) => ({ label }));
  let box;
  if (question.wantsProduct) {
    box = productPicker(catalog, {
      id,
      placeholder: "A product, or a word such as IRS",
      onPick: ({ name }) => answer(name),
    });
  } else if (choices.length > offered.length) {
    box = combobox({
      id,
      options,
      placeholder: `Search ${choices.length} values`,
      onPick: ({ label }) => answer(label),
    });
  } else {
    const hint = question.field.endsWith("Term") ? "A term, such as 3M" : "Your answer";
    const input = el("input", {
      id,
      placeholder: offered.length ? "Something else" : hint,
      spellcheck: "false",
    });
    box = { element: input, input };
  }
  box.input.ariaLabel = "Your answer";
  function onsubmit(event) {
    event.preventDefault();
    if (box.input.value.trim()) answer(box.input.value.trim());
    else box.input.focus();
  }
  return el("form.beside", { onsubmit, autocomplete: "off" }, box.element, el("button", {}, "Answer"));
}
