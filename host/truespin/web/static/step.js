// The one thing to do now.

import { button, html, list } from "./dom.js";
import { rotor } from "./pictures.js";

/** @type {Record<string, string>} */
const SIGNS = { pass: "✓", fail: "✗" };

/** @type {Map<string, string>} */
const firstShown = new Map();

/**
 * The first line of a checklist is about safety, and always shows. The others show at the first
 * step that has them, whatever their figures, and after that they are in the details.
 * @param {View} view
 */
function freshNotes(view) {
  const step = `${view.runs.length} ${view.action}`;
  return view.brief.slice(1).filter((line) => {
    const key = `${view.name} ${line.replace(/[\d.]+/g, "")}`;
    if (!firstShown.has(key)) firstShown.set(key, step);
    return firstShown.get(key) === step;
  });
}

/** @param {Caption} caption */
function task({ role, phrases, verb, figure, aside }) {
  if (role === "note" || role === "keep") return html("p", { class: "aside" }, phrases.join(" "));
  return html(
    "p",
    { class: `task ${role}` },
    html("span", {}, `${verb} `),
    html("strong", {}, figure.replace(/(\d) /g, "$1\u00a0").replace(/\u00a0·/g, " ·")),
    aside && html("span", {}, ` ${aside}`),
  );
}

/** @param {Picture} picture @param {Element} notes */
function fitting(picture, notes) {
  const crowded = picture.legend.filter((each) => each.role === "put-on").length > 1;
  const tasks = html(
    "div",
    { class: crowded ? "tasks crowded" : "tasks" },
    html("h1", {}, picture.plane),
    ...picture.legend.map(task),
  );
  return html("section", { class: "work" }, tasks, rotor(picture), notes);
}

/** @param {Warning} warning */
export function warning({ message, serious }) {
  return html("p", { class: "warning" }, `${serious ? "✗" : "!"} ${message}`);
}

/** The limit is two thirds of the way along. @param {Gauge} gauge */
function gauge({ name, verdict, value, u95, text }) {
  const bar = html("div", { class: `bar ${verdict}` }, html("i", {}), html("b", {}));
  bar.style.setProperty("--value", `${Math.min(100, (200 / 3) * value)}%`);
  bar.style.setProperty("--upper", `${Math.min(100, (200 / 3) * (value + u95))}%`);
  return html("div", {}, html("p", {}, `${SIGNS[verdict] ?? "?"} ${name}: ${text}`), bar);
}

/** @param {View} view @param {number} plane Which of its pictures is in hand. */
export function step(view, plane) {
  const { verdict, action } = view;
  if (action === "done" && verdict) {
    const sign = SIGNS[verdict.verdict] ?? "?";
    return [
      html(
        "h1",
        { class: `verdict ${verdict.verdict}` },
        `${sign} ${verdict.word}`,
        html("small", {}, verdict.grade),
      ),
      html("p", { class: "first" }, view.checklist.join(" ")),
      html("div", { class: "notes" }, ...verdict.gauges.map(gauge), ...view.warnings.map(warning)),
    ];
  }
  const headline = html("h1", { class: `headline ${action}` }, view.headline);
  if (action === "review") {
    const messages = view.warnings.map((each) => each.message);
    const said = [view.headline, ...messages].join(" ");
    const lines = view.checklist.filter((line) => !said.includes(line));
    return [
      headline,
      html("p", { class: "first" }, view.caution),
      ...view.warnings.map(warning),
      list(lines),
    ];
  }
  const picture = view.pictures[plane];
  // Before the first run, what is known already must be seen and not only counted.
  const warnings = view.runs.length ? [] : view.warnings.map(warning);
  const notes = html("div", { class: "notes" }, ...warnings, list(freshNotes(view)));
  const first = html("p", { class: "first" }, view.brief[0]);
  return picture ? [first, fitting(picture, notes)] : [headline, first, notes];
}

/** @param {View} view @param {number} plane @param {Status} status */
export function spoken(view, plane, status) {
  if (status.shout) return `${status.shout.toLowerCase()}. ${view.caution}`;
  // Up to its first figure: one that changed would start the speech again.
  if (status.tone === "alarm")
    return status.text.replace(/^\P{L}+|[^.]*\d.*/gu, "") || "Look at the screen.";
  const picture = view.pictures[plane];
  if (!picture)
    return `${view.headline}. ${view.action === "review" ? view.caution : (view.brief[0] ?? "")}`;
  const tasks = picture.legend.map((each) => each.phrases.join(" ").replace(/^[^\p{L}]+/u, ""));
  return [plane ? "" : view.brief[0], `${picture.plane}:`, `${tasks.join(". ")}.`].join(" ");
}

/** @param {Start} start @param {(offer: Offer) => void} choose */
export function startScreen({ welcome, openings }, choose) {
  const groups = [...new Set(openings.map((each) => each.group))];
  /** @param {Opening} opening */
  const entry = (opening) =>
    button(
      () => choose(opening),
      html("strong", {}, opening.label),
      html("small", {}, opening.about),
    );
  return [
    html("p", { class: "first" }, welcome),
    html("p", { id: "board", class: "aside" }, "Looking for the sensor…"),
    ...groups.flatMap((group) => [
      html("h2", {}, group),
      html("div", { class: "menu" }, ...openings.filter((each) => each.group === group).map(entry)),
    ]),
  ];
}
