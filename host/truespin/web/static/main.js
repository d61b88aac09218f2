// Keeps the page in step with the computer, and sends it the user's taps.

import { ask, explain, Refusal } from "./api.js";
import { details, plots } from "./details.js";
import { confirm, openForm } from "./dialogs.js";
import { button, byId, dialog, html, update } from "./dom.js";
import { bell, siren, speak, toggleSound } from "./sound.js";
import { spoken, startScreen, step } from "./step.js";

const POLL_MS = 120;
const STALE_MS = 2000;
// A tap this soon after the large button has changed was meant for the one before it.
const DOUBLE_TAP_MS = 500;

/** @type {JobScreen | Start | undefined} */
let screen;
/** @type {Live | undefined} */
let live;
/** @type {{label: string, press: () => void} | undefined} */
let next;
let stamp = "";
let tab = "";
let plane = 0;
let busy = false;
// By the wall clock, since the monotonic one may stand still while a phone sleeps.
let heardAt = Date.now();
let nextChangedAt = 0;
let nextKey = "";

/** @param {string} text */
function tell(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

/** @param {() => Promise<unknown>} task */
async function attempt(task) {
  if (busy || isLost()) return;
  busy = true;
  tell("");
  draw();
  await task().catch((error) => tell(explain(error)));
  busy = false;
}

/** @param {{stamp: string, id: string, answers?: Answers}} command */
async function send(command) {
  /** @type {Reply} */
  let reply = await ask("do", command);
  if (reply.confirm) {
    if (!(await confirm(reply.confirm))) return false;
    reply = await ask("do", { ...command, confirmed: true });
  }
  if (reply.download) html("a", { href: reply.download, download: "" }).click();
  else tab = "";
  tell(reply.said ?? "");
  return true;
}

/** @param {Offer} offer */
function choose({ id, asks }) {
  const command = { stamp, id };
  if (id === "load-file") chooseFile(stamp);
  else if (!asks) attempt(() => send(command));
  else attempt(() => openForm(command.stamp, id, (answers) => send({ ...command, answers })));
}

/** @param {string} drawn */
function chooseFile(drawn) {
  const input = /** @type {HTMLInputElement} */ (byId("file"));
  input.value = "";
  input.onchange = async () => {
    const file = input.files?.[0];
    if (!file) return;
    await poll(); // the page may have slept behind the phone's file picker
    attempt(() => ask(`upload?${new URLSearchParams({ stamp: drawn, name: file.name })}`, file));
  };
  input.click();
}

/** @param {string} name */
function showTab(name) {
  tab = name;
  draw();
}

/** @param {number} index */
function showPlane(index) {
  plane = index;
  draw();
}

/** The large button, and the small ones beneath it. @param {View} view @param {Status} status */
function actions(view, status) {
  /** @param {Offer} offer */
  const offering = (offer) => ({ label: offer.label, press: () => choose(offer) });
  const [following, earlier] = [view.pictures[plane + 1], view.pictures[plane - 1]];
  const others = view.action === "review" ? view.choices.map(offering) : [];
  if (tab) return { first: { label: "Back to the step", press: () => showTab("") }, others: [] };
  if (earlier) others.push({ label: `◂ ${earlier.plane}`, press: () => showPlane(plane - 1) });
  if (status.command === "fit" && following) {
    return {
      first: { label: `Next: ${following.plane}`, press: () => showPlane(plane + 1) },
      others,
    };
  }
  if (status.command === "fit") {
    others.push(offering({ id: "fit", label: "I did it differently", asks: true }));
  }
  if (!status.command) return { first: others[0], others: others.slice(1) };
  // With no answers, "fit" confirms the step as it is drawn.
  const asks =
    status.command !== "fit" && view.commands.some((c) => c.id === status.command && c.asks);
  return { first: offering({ id: status.command, label: status.button, asks }), others };
}

/** @param {View} view @param {Live} now */
function drawLive(view, { status, rpm, clipping, refusal }) {
  const alarm = status.tone === "alarm";
  byId("alarm").hidden = !alarm;
  byId("alarm").className = status.shout ? "shout" : "";
  update(byId("alarm"), alarm && status.text, () => [
    status.shout && html("strong", {}, status.shout),
    status.text.replace(`! ${status.shout}. `, ""),
  ]);
  const measuring = view.action === "measure";
  // At a fitting, the checklist's first line says what a quiet status would.
  const text = alarm || view.action === "fit" ? "" : status.text;
  const speed = measuring && rpm ? rpm.toFixed(0) : "";
  update(byId("live"), [text, speed, status.progress, clipping, refusal], () => [
    speed && html("p", { class: "speed" }, html("strong", {}, speed), " rpm"),
    status.progress !== null && html("progress", { value: status.progress }),
    clipping && html("p", { class: "warning" }, "! The sensor is at the end of its range."),
    refusal && html("p", { class: "warning" }, `✗ ${refusal}`),
    text && html("p", {}, text),
  ]);
}

/** @param {JobScreen} job @param {Live} now */
function drawJob(job, now) {
  const { view } = job;
  const number = view.stages.length > 1 ? `${view.stage + 1}/${view.stages.length} · ` : "";
  update(byId("title"), stamp, () => [
    job.simulated && html("small", {}, "SIMULATED"),
    number + view.title,
  ]);
  byId("more").textContent = view.warnings.length ? `Details ! ${view.warnings.length}` : "Details";
  update(byId("main"), [stamp, tab, plane], () => {
    byId("main").scrollTop = 0;
    return tab ? details(job, tab, showTab, choose) : step(view, plane);
  });
  if (byId("plots")) update(byId("plots"), [now.polar, now.spectra, now.note], () => plots(now));
  drawLive(view, now);

  const { first, others } = actions(view, now.status);
  next = first;
  update(byId("others"), [stamp, others], () =>
    others.map((each) => button(each.press, each.label)),
  );
  speak(spoken(view, plane, now.status));
  if (now.siren) siren();
}

/** @param {Start} start */
function drawStart(start) {
  next = undefined;
  byId("alarm").hidden = true;
  update(byId("title"), stamp, () => ["truespin"]);
  update(byId("main"), stamp, () => startScreen(start, choose));
  for (const id of ["live", "others"]) update(byId(id), null, () => []);
}

function draw() {
  if (screen && "openings" in screen) drawStart(screen);
  else if (screen && live) drawJob(screen, live);
  byId("more").hidden = !live;
  const key = `${stamp} ${next?.label}`;
  if (key !== nextKey) nextChangedAt = Date.now();
  nextKey = key;
  const large = /** @type {HTMLButtonElement} */ (byId("next"));
  large.hidden = !next;
  large.disabled = busy || Date.now() - nextChangedAt < DOUBLE_TAP_MS;
  update(large, next?.label ?? "", () => [next?.label]);
}

function isLost() {
  return Date.now() - heardAt > STALE_MS;
}

/** The notice covers the whole page, so that nothing old can be taken for live. */
function watchLink() {
  const box = dialog("lost");
  if (isLost() && !box.open) box.showModal();
  if (!isLost() && box.open) box.close();
  if (isLost()) speak("No link to the computer. Look for yourself whether it turns.");
}

/** @param {JobScreen | Start} fresh */
function adopt(fresh) {
  const [before, after] = [screen, fresh].map((each) =>
    each && "view" in each ? each.view : undefined,
  );
  if (before && after && after.runs.length > before.runs.length) {
    bell();
    tell("");
  }
  if (JSON.stringify(before) !== JSON.stringify(after)) plane = 0;
  if (!after || before?.action !== after.action) tab = "";
  screen = fresh;
}

async function poll() {
  const askedAt = Date.now();
  try {
    /** @type {State} */
    const state = await ask(
      "state",
      { stamp, chart: tab, form_open: dialog("form").open },
      STALE_MS,
    );
    if (askedAt < heardAt) return;
    heardAt = askedAt; // an answer is as old as its question
    if (state.screen) adopt(state.screen);
    ({ stamp, live } = state);
    draw();
  } catch (error) {
    byId("why").textContent =
      error instanceof Refusal
        ? error.message
        : "Trying again. Check the Wi-Fi, and that truespin is running.";
  }
  watchLink();
}

/** @param {() => Promise<unknown>} task @param {number} pauseMs */
async function repeat(task, pauseMs) {
  await task();
  setTimeout(repeat, pauseMs, task, pauseMs);
}

async function lookForBoard() {
  if (!byId("board") || dialog("form").open) return;
  const reply = await ask("board", {}).catch(() => undefined);
  if (reply?.said) byId("board")?.replaceChildren(reply.said);
}

byId("next").addEventListener("click", () => isLost() || next?.press());
byId("more").addEventListener("click", () => showTab(tab ? "" : "step"));
byId("sound").addEventListener("click", () => {
  const on = toggleSound();
  byId("sound").textContent = on ? "Sound on" : "Sound off";
  byId("sound").setAttribute("aria-pressed", `${on}`);
  draw();
});
dialog("lost").addEventListener("cancel", (event) => event.preventDefault());
// A tapped button gives up the focus, so that the space bar still means the large one.
document.addEventListener("click", ({ detail, target }) => {
  if (detail && target instanceof Element) target.closest("button")?.blur();
});
document.addEventListener("keydown", (event) => {
  if (![" ", "Enter"].includes(event.key)) return;
  const free = event.target === document.body && !document.querySelector("dialog[open]");
  if (free || (event.repeat && event.target instanceof HTMLButtonElement)) event.preventDefault();
  if (free && !event.repeat) byId("next").click();
});
document.addEventListener("visibilitychange", watchLink);
setInterval(watchLink, 200);
await repeat(poll, POLL_MS);
repeat(lookForBoard, 2000);
