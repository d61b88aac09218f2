// The JSON that host/truespin/web/session.py sends, as far as the page reads it.

type Answers = Record<string, string>;
type Offer = { id: string; label: string; asks: boolean };
type Opening = Offer & { group: string; about: string };
type Warning = { message: string; serious: boolean };
type Spot = { bearing_deg: number; label: string; reach: number; role: string };
type Caption = { role: string; phrases: string[]; verb: string; figure: string; aside: string };
type Gauge = { name: string; verdict: string; value: number; u95: number; text: string };
type Point = { label: string; size: number; bearing_deg: number };
type Confirmation = { title: string; text: string; yes: string };
type Form = { title: string; intro: string; questions: Question[] };
type Reply = { said?: string; download?: string; confirm?: Confirmation };
type Start = { welcome: string; openings: Opening[] };
type JobScreen = { view: View; extras: Offer[]; simulated: boolean };
type State = { stamp: string; screen?: JobScreen | Start; live?: Live };
type Spectrum = {
  text: string;
  unit: string;
  hz: number[];
  sizes: number[];
  speed_hz: number | null;
};
type Picture = {
  plane: string;
  seen_from: string;
  clockwise: boolean;
  mark: string;
  blades: boolean;
  places: Spot[];
  scale: Spot[];
  weights: Spot[];
  legend: Caption[];
};
type Run = {
  number: number;
  kind: string;
  dropped: boolean;
  rpm: string;
  notes: string[];
  weights: string[];
  readings: string[];
  commands: string[];
};
type Verdict = {
  verdict: string;
  word: string;
  grade: string;
  gauges: Gauge[];
  notes: [string | null, string][];
};
type View = {
  name: string;
  action: "fit" | "measure" | "review" | "done";
  title: string;
  headline: string;
  checklist: string[];
  brief: string[];
  caution: string;
  stages: string[];
  stage: number;
  facts: Record<string, string>;
  on_rotor: string[];
  pictures: Picture[];
  warnings: Warning[];
  choices: Offer[];
  commands: Offer[];
  runs: Run[];
  verdict: Verdict | null;
};
type Status = {
  text: string;
  tone: "quiet" | "busy" | "alarm";
  progress: number | null;
  button: string;
  command: string;
  shout: string;
};
type Polar = {
  name: string;
  text: string;
  unit: string;
  has_phase: boolean;
  now: Point | null;
  earlier: Point[];
};
type Live = {
  status: Status;
  refusal: string;
  rpm: number | null;
  siren: boolean;
  clipping: boolean;
  polar?: Polar[];
  spectra?: Spectrum[];
  note?: string;
};
type Question = {
  key: string;
  label: string;
  hint: string;
  default: string;
  placeholder: string;
  options: string[];
  unit: string;
};
