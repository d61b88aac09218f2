// Speech, the bell and the siren. A browser allows none of them until the user has tapped.

/** @type {AudioContext | undefined} */
let audio;
let on = false;
let lastSaid = "";
let sirenUntil = 0;

export function toggleSound() {
  on = !on;
  lastSaid = "";
  audio ??= new AudioContext();
  if (on) audio.resume();
  else window.speechSynthesis?.cancel();
  return on;
}

/** Once, however often it is asked. @param {string} text */
export function speak(text) {
  if (!on || text === lastSaid || !window.speechSynthesis) return;
  lastSaid = text;
  const speech = new SpeechSynthesisUtterance(text.replace(/(\d) g\b(?!·)/g, "$1 grams"));
  speech.lang = "en";
  speechSynthesis.cancel();
  speechSynthesis.speak(speech);
}

/** @param {number} fromHz @param {number} toHz @param {number} seconds */
function tone(fromHz, toHz, seconds) {
  if (!on || !audio) return;
  const oscillator = new OscillatorNode(audio, { type: "triangle", frequency: fromHz });
  oscillator.frequency.linearRampToValueAtTime(toHz, audio.currentTime + seconds);
  oscillator.connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + seconds);
  navigator.vibrate?.(1000 * seconds);
}

export function bell() {
  tone(880, 880, 0.25);
}

/** Call it for as long as the danger lasts. */
export function siren() {
  if (Date.now() < sirenUntil) return;
  sirenUntil = Date.now() + 700;
  tone(600, 1500, 0.6);
}
