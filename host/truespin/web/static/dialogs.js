// Forms and confirmations. The computer decides what is asked, and judges the answers.

import { ask, explain, Refusal } from "./api.js";
import { button, dialog, fill, html } from "./dom.js";

/** Waiting is the default, so a pedal that is pressed twice confirms nothing. @param {Confirmation} asked */
export function confirm({ title, text, yes }) {
  const box = dialog("confirm");
  const wait = button(() => box.close(), "Wait");
  wait.className = "primary";
  box.returnValue = "";
  fill(
    box,
    html("h1", {}, title),
    html("p", {}, text),
    wait,
    button(() => box.close("yes"), yes),
  );
  box.showModal();
  return new Promise((resolve) => {
    box.addEventListener("close", () => resolve(box.returnValue === "yes"), { once: true });
  });
}

/** @param {Question} question */
function row({ key, label, hint, placeholder, options, default: value }) {
  const choices = !options.length || options.includes(value) ? options : [value, ...options];
  const field = choices.length
    ? html("select", { name: key }, ...choices.map((each) => html("option", { value: each }, each)))
    : html("input", { name: key, placeholder, autocomplete: "off", autocapitalize: "off" });
  field.value = value;
  const unit = html("span", { class: "unit" });
  const element = html(
    "label",
    {},
    html("strong", {}, label),
    html("div", {}, field, unit),
    html("small", {}, hint),
  );
  return { element, field, unit };
}

/**
 * It stays open, with the answers as typed, for as long as `submit` refuses them.
 * @param {string} stamp @param {string} id @param {(answers: Answers) => Promise<boolean>} submit
 */
export async function openForm(stamp, id, submit) {
  /** @type {Map<string, ReturnType<typeof row>>} */
  const rows = new Map();
  const box = dialog("form");
  const [fields, problem] = [
    html("div", {}),
    html("p", { class: "warning", role: "alert", hidden: "" }),
  ];
  const save = html("button", { class: "primary" }, "Save");
  const answers = () => Object.fromEntries([...rows].map(([key, { field }]) => [key, field.value]));

  /** Rows are added and hidden but never moved, which would close a phone's keyboard. @param {Form} form */
  function follow({ questions }) {
    for (const [key, { element }] of rows) element.hidden = !questions.some((q) => q.key === key);
    /** @type {Element | undefined} */
    let previous;
    for (const question of questions) {
      const its = rows.get(question.key) ?? row(question);
      if (!rows.has(question.key))
        previous ? previous.after(its.element) : fields.prepend(its.element);
      rows.set(question.key, its);
      its.unit.textContent = question.unit;
      previous = its.element;
    }
  }

  /** @param {unknown} error */
  function complain(error) {
    const blamed = error instanceof Refusal ? rows.get(error.key) : undefined;
    problem.textContent = explain(error);
    problem.hidden = false;
    (blamed && !blamed.element.hidden ? blamed.element : fields).after(problem);
    blamed?.field.focus();
    problem.scrollIntoView({ block: "center" });
  }

  /** @type {Form} */
  const first = await ask("form", { stamp, id });
  follow(first);
  const buttons = html(
    "div",
    { class: "buttons" },
    button(() => box.close(), "Back"),
    save,
  );
  const form = html(
    "form",
    {},
    html("h1", {}, first.title),
    html("p", {}, first.intro),
    fields,
    buttons,
  );
  form.addEventListener("change", () =>
    ask("form", { stamp, id, answers: answers() }).then(follow, complain),
  );
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    save.disabled = true;
    await submit(answers()).then((done) => done && box.close(), complain);
    save.disabled = false;
  });
  fill(box, form).showModal();
}
