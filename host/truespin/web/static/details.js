// Everything that is a tap away.

import { button, html, list } from "./dom.js";
import { polar, spectrum } from "./pictures.js";
import { warning } from "./step.js";

const TABS = { step: "Step", polar: "Live", spectrum: "Spectrum", runs: "Runs" };

/** @param {Offer[]} offers @param {(offer: Offer) => void} choose */
function menu(offers, choose) {
  return html(
    "div",
    { class: "menu" },
    ...offers.map((each) => button(() => choose(each), each.label)),
  );
}

/** @param {JobScreen} screen @param {(offer: Offer) => void} choose */
function about({ view, extras }, choose) {
  const ofRuns = new Set(view.runs.flatMap((run) => run.commands));
  const offers = view.commands.filter((each) => !ofRuns.has(each.id));
  const leave = { id: "leave", label: "Choose another job", asks: false };
  return [
    html("h2", {}, view.title),
    list([...view.checklist, ...(view.verdict?.notes.map(([, text]) => text) ?? [])]),
    ...view.warnings.map(warning),
    menu([...offers, ...extras, leave], choose),
    html("h2", {}, view.name),
    list(Object.entries(view.facts).map(([name, value]) => `${name}: ${value}`)),
    html("h2", {}, "On the rotor now"),
    list(view.on_rotor) || "No weights.",
  ];
}

/** @param {View} view @param {(offer: Offer) => void} choose */
function runs(view, choose) {
  if (!view.runs.length) return [html("p", {}, "No runs yet.")];
  return view.runs.flatMap((run) => [
    html("h2", {}, `Run ${run.number}: ${run.kind}${run.dropped ? ", left out" : ""}`),
    list([...(run.rpm ? [`${run.rpm} rpm`] : []), ...run.readings, ...run.weights, ...run.notes]),
    menu(
      view.commands.filter((each) => run.commands.includes(each.id)),
      choose,
    ),
  ]);
}

/**
 * @param {JobScreen} screen @param {string} tab
 * @param {(tab: string) => void} show @param {(offer: Offer) => void} choose
 */
export function details(screen, tab, show, choose) {
  const tabs = Object.entries(TABS).map(([key, name]) => {
    const element = button(() => show(key), name);
    element.setAttribute("aria-pressed", `${key === tab}`);
    return element;
  });
  const nav = html("nav", {}, ...tabs);
  if (tab === "step") return [nav, ...about(screen, choose)];
  if (tab === "runs") return [nav, ...runs(screen.view, choose)];
  return [nav, html("div", { id: "plots" })];
}

/** @param {Live} live */
export function plots(live) {
  const figures = [...(live.polar ?? []).map(polar), ...(live.spectra ?? []).map(spectrum)];
  return [...figures, live.note && html("p", { class: "aside" }, live.note)];
}
