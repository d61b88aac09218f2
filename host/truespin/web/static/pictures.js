// The rotor, the polar plot and the spectrum. A bearing runs clockwise from the top.

import { html, svg } from "./dom.js";

const RIM = 100;
const MOST_NUMBERED = 18;

/** @param {number} reach @param {number} bearingDeg */
function at(reach, bearingDeg) {
  const angle = (bearingDeg * Math.PI) / 180;
  return { x: reach * Math.sin(angle), y: -reach * Math.cos(angle) };
}

/** @param {{x: number, y: number}} centre @param {number} r @param {string} style */
function circle(centre, r, style) {
  return svg("circle", { cx: centre.x, cy: centre.y, r, class: style });
}

/** @param {number} from @param {number} to @param {number} bearingDeg @param {string} style */
function ray(from, to, bearingDeg, style) {
  const [a, b] = [at(from, bearingDeg), at(to, bearingDeg)];
  return svg("line", { x1: a.x, y1: a.y, x2: b.x, y2: b.y, class: style });
}

/** @param {{x: number, y: number}} place @param {string} text */
function label(place, text, style = "") {
  return svg("text", { ...place, class: style }, text);
}

/** @param {number} a @param {number} b */
function gapDeg(a, b) {
  return Math.abs(((a - b + 540) % 360) - 180);
}

/** The way that it turns, drawn clear of the weights. @param {Picture} picture */
function rotation({ clockwise, weights }) {
  /** @param {number} deg */
  const room = (deg) => Math.min(180, ...weights.map((each) => gapDeg(deg, each.bearing_deg)));
  const middle = [0, 90, 180, 270].reduce((best, deg) => (room(deg) > room(best) ? deg : best));
  return svg(
    "g",
    { transform: `rotate(${middle}) scale(${clockwise ? 1 : -1} 1)`, class: "rotation" },
    svg("path", { d: "M-35 -35 A50 50 0 0 1 35 -35" }),
    svg("path", { d: "M19 -35 H35 V-51" }),
  );
}

/** @param {Spot} spot */
function weight(spot) {
  const reach = RIM * Math.min(1, spot.reach);
  const place = at(reach, spot.bearing_deg);
  if (spot.role === "put-on") {
    return svg("g", {}, ray(0, reach, spot.bearing_deg, "spoke"), circle(place, 13, "put-on"));
  }
  const d = spot.role === "keep" ? "M-7 -7h14v14h-14z" : "M-15 -15l30 30m0 -30l-30 30";
  return svg("path", { d, class: spot.role, transform: `translate(${place.x} ${place.y})` });
}

/** @param {Picture} picture */
export function rotor(picture) {
  const { places, weights } = picture;
  const worked = weights.filter((each) => each.role !== "keep");
  const every = Math.ceil(places.length / MOST_NUMBERED);
  /** @param {Spot} spot */
  const apart = (spot) =>
    Math.min(180, ...worked.map((w) => gapDeg(w.bearing_deg, spot.bearing_deg)));
  const named = places.length
    ? places.filter((each, index) => apart(each) < 1 || (index % every === 0 && apart(each) > 14))
    : [...picture.scale.filter((each) => apart(each) > 25), ...worked];
  const turns = picture.clockwise ? "clockwise" : "anticlockwise";
  return svg(
    "svg",
    {
      viewBox: "-160 -168 320 336",
      role: "img",
      "aria-label": `${picture.plane}, turning ${turns}`,
    },
    circle(at(0, 0), RIM, "disc"),
    ...(picture.blades ? places.map((each) => ray(62, RIM, each.bearing_deg, "blade")) : []),
    ...(places.length ? [] : picture.scale.map((each) => ray(90, 106, each.bearing_deg, "axis"))),
    ...places.map((each) => circle(at(RIM, each.bearing_deg), every > 1 ? 3 : 6, each.role)),
    rotation(picture),
    ray(72, 108, 0, "mark"),
    label(at(156, 0), `▼ ${picture.mark}`),
    ...[...weights].reverse().map(weight),
    circle(at(0, 0), 7, "hub"),
    ...named.map((each) =>
      label(
        at(places.length ? 128 : 134, each.bearing_deg),
        each.label,
        apart(each) < 1 ? "named" : "",
      ),
    ),
    label(at(157, 180), `seen from ${picture.seen_from}`),
  );
}

/** @param {number} largest */
function roundScale(largest) {
  const decade = 10 ** Math.floor(Math.log10(largest || 1));
  const step = [1, 2, 5, 10].find((each) => each * decade >= largest) ?? 10;
  return Number((step * decade).toPrecision(1));
}

/** @param {Polar} sensor */
export function polar({ name, text, unit, has_phase, now, earlier }) {
  const scale = roundScale(Math.max(now?.size ?? 0, ...earlier.map((each) => each.size)));
  /** @param {Point} point */
  const reach = (point) => (RIM * point.size) / scale;
  const plot = svg(
    "svg",
    { viewBox: "-130 -125 260 255", role: "img", "aria-label": `Sensor ${name}: ${text}` },
    circle(at(0, 0), RIM, "disc"),
    circle(at(0, 0), RIM / 2, "axis"),
    ...[0, 90].map((deg) => ray(-RIM, RIM, deg, "axis")),
    has_phase && label(at(113, 0), "0°"),
    unit && label(at(117, 180), `rim: ${scale} ${unit}`),
    ...earlier.map((each) => circle(at(reach(each), each.bearing_deg), 4, "hub")),
    ...earlier.map((each) => label(at(reach(each) + 14, each.bearing_deg), each.label)),
    now && has_phase && ray(0, reach(now), now.bearing_deg, "spoke"),
    now && has_phase && circle(at(reach(now), now.bearing_deg), 7, "put-on"),
    now && !has_phase && circle(at(0, 0), reach(now), "spoke"),
  );
  return html("figure", {}, plot, html("figcaption", {}, `${name}: ${text}`));
}

/** @param {Spectrum} lines */
export function spectrum({ text, unit, hz, sizes, speed_hz }) {
  const [top, end] = [roundScale(Math.max(...sizes)), Math.max(1, ...hz)];
  const points = hz.map((f, i) => `${(300 * f) / end},${150 - (150 * (sizes[i] ?? 0)) / top}`);
  const plot = svg(
    "svg",
    { viewBox: "-10 -25 320 205", role: "img", "aria-label": text },
    svg("path", { d: "M0 0V150H300", class: "axis" }),
    svg("polyline", { points: points.join(" "), class: "trace" }),
    label({ x: 0, y: -12 }, `${top} ${unit} peak`, "left"),
    label({ x: 270, y: 166 }, `${end.toFixed(0)} Hz`),
    speed_hz ? label({ x: (300 * speed_hz) / end, y: 166 }, "1x") : null,
  );
  return html("figure", {}, plot, html("figcaption", {}, text));
}
