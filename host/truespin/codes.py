"""Every warning's code. The manual's table of warnings is made from this."""

from enum import StrEnum
from typing import Self

_SERIOUS, _NOTE = True, False


class Code(StrEnum):
    """While a `serious` warning stands, a job gives no pass."""

    serious: bool
    meaning: str
    remedy: str

    def __new__(cls, value: str, serious: bool, meaning: str, remedy: str) -> Self:
        code = str.__new__(cls, value)
        code._value_ = value
        code.serious, code.meaning, code.remedy = serious, meaning, remedy
        return code

    def __repr__(self) -> str:
        return repr(self.value)

    # fmt: off
    # The board and its link
    SENSOR_MISSING = (
        "sensor-missing", _NOTE,
        "A sensor was not found.", "Check its wires, and run `truespin doctor`.",
    )
    SENSOR_FAULT = (
        "sensor-fault", _SERIOUS,
        "A sensor stopped answering.", "Check its wires and its plug.",
    )
    SENSOR_RATE = (
        "sensor-rate", _NOTE,
        "A sensor runs at another rate than it was set to, so it may be a clone.",
        "Balancing works, but absolute levels may be off.",
    )
    SAMPLES_LOST = (
        "samples-lost", _NOTE,
        "Some samples did not arrive. The reading uses the rest.",
        "If it happens often, check the cable or lower the rate.",
    )
    STREAM_RESTARTED = (
        "stream-restarted", _NOTE,
        "The stream broke off and was begun again.", "Check the USB cable and its power.",
    )
    TACH_TIMING = (
        "tach-timing", _NOTE,
        "The board stamps tach edges late by a varying time.",
        "Balance at a low speed, or use a Pico.",
    )

    # Files
    TIME_UNIT = (
        "time-unit", _NOTE,
        "The time column names no unit, so one was assumed from its steps.",
        "Name the unit in the header.",
    )
    RATE_DIFFERS = (
        "rate-differs", _NOTE,
        "`--rate` is over 10 % from the time column, and was used instead.",
        "Check which is right.",
    )
    REPEATED_TIME = (
        "repeated-time", _NOTE,
        "A few rows repeat a time, and were left out.", "Nothing, if they are few.",
    )
    UNEVEN_STAMPS = (
        "uneven-stamps", _NOTE,
        "The samples seem to have been stamped as they arrived, not as they were taken.",
        "If samples were lost, shorten the radio link or lower the rate.",
    )
    EMPTY_CELLS = (
        "empty-cells", _NOTE,
        "A few rows lack a value, and were left out.", "Nothing, if they are few.",
    )
    TACH_EDGE = (
        "tach-edge", _NOTE,
        "Another recording might pick the tach pulse's other edge.", "Give `--tach-edge`.",
    )
    OPTION_UNUSED = (
        "option-unused", _NOTE,
        "An option cannot apply, because the file holds stamped times.", "Leave it out.",
    )
    CUT_SHORT = (
        "cut-short", _NOTE,
        "A WAV or UFF file was not finished, and was read as far as it goes.",
        "Record it again if it is too short.",
    )
    PART_CHOSEN = (
        "part-chosen", _NOTE,
        "The file holds other sheets, variables or columns, which were left out.",
        "Choose with `--sheet`, `--channel` or `--point`.",
    )
    RATE_ASSUMED = (
        "rate-assumed", _NOTE,
        "The file has no times, so the sample rate was taken from a setting in it.",
        "If that is not the sample rate, give `--rate`.",
    )
    TACH_ASSUMED = (
        "tach-assumed", _NOTE,
        "A column of regular pulses was taken as the tach.",
        "Confirm it with `--tach`, or name it with `--channel` if it is a sensor.",
    )
    GRAMS_ASSUMED = (
        "grams-assumed", _NOTE,
        "`gr` was read as grams, not grains.", "Write `g`.",
    )
    BASELINE_UNTYPICAL = (
        "baseline-untypical", _NOTE,
        "A history's first level, its baseline, is unlike those that follow it.",
        "Give `--baseline`.",
    )

    # A reading
    BELOW_NOISE = (
        "below-noise", _NOTE,
        "What was measured is too small to tell from the noise.",
        "Record for longer or run faster. The rotor may simply be balanced.",
    )
    CLIPPING = (
        "clipping", _SERIOUS,
        "Samples reach the end of the sensor's range.", "Widen the range, or slow down.",
    )
    NO_SIGNAL = (
        "no-signal", _SERIOUS,
        "A channel is constant for much of the time.", "Check the sensor and its wires.",
    )
    SPEED_CHANGED = (
        "speed-changed", _SERIOUS,
        "The speed changed during a run, or by over 9 % from one run to the next.",
        "Hold it steady, and the same in every run.",
    )
    UNSTEADY = (
        "unsteady", _NOTE,
        "The 1x moved by more than 10 % at a steady speed.",
        "Look for a loose part, or a machine at nearly the same speed.",
    )
    NOT_SETTLED = (
        "not-settled", _NOTE,
        "The run was taken before its reading had settled.", "Repeat it if the answer is rough.",
    )
    ALIASING = (
        "aliasing", _NOTE,
        "There are under 3 samples a turn, or a harmonic folds on to the 1x.",
        "Change the speed a little, or sample faster.",
    )
    BEYOND_BANDWIDTH = (
        "beyond-bandwidth", _NOTE,
        "The 1x is above the sensor's bandwidth.", "Sample faster.",
    )
    TACH_MULTIPLE = (
        "tach-multiple", _SERIOUS,
        "The tach fires more than once a turn.", "Leave one mark, or give `--pulses-per-turn`.",
    )
    TACH_UNRELIABLE = (
        "tach-unreliable", _SERIOUS,
        "Over 20 % of the tach pulses were missing, false or mistimed.",
        "Check the gap and the wiring.",
    )
    WRONG_SPEED = (
        "wrong-speed", _SERIOUS,
        "The tach reads over 15 % from the speed given.", "Check the drive and the tach.",
    )
    SPEED_NOT_FOUND = (
        "speed-not-found", _NOTE,
        "With no tach, no steady line was found near the speed given.",
        "Look at the spectrum, or fit a tach.",
    )
    SPEED_ASSUMED = (
        "speed-assumed", _NOTE,
        "With no tach, the speed or the steady part was found in the vibration.",
        "If it is not the rotor's speed, give `--rpm`.",
    )
    SPEED_AMBIGUOUS = (
        "speed-ambiguous", _NOTE,
        "With no tach, the line taken for the speed may be the wrong one.",
        "Look at the spectrum, or fit a tach.",
    )
    FAST_SWEEP = (
        "fast-sweep", _NOTE,
        "A resonance was crossed before it could build up.", "Change the speed more slowly.",
    )
    NARROW_BAND = (
        "narrow-band", _NOTE,
        "The recording holds only part of the band, so the level may read low.",
        "Sample faster, and for longer.",
    )

    # A set of runs
    WEAK_TRIAL = (
        "weak-trial", _SERIOUS,
        "A trial weight changed the vibration too little to trust.",
        "Repeat it with a heavier weight.",
    )
    DEPENDENT_PLANES = (
        "dependent-planes", _SERIOUS,
        "The planes' effects can hardly be told apart.",
        "Leave a plane out, or add a point or a speed.",
    )
    RESONANCE = (
        "resonance", _NOTE,
        "The balancing speed is near a resonance.", "Balance at a speed at least 20 % away.",
    )
    MIRRORED_ANGLES = (
        "mirrored-angles", _SERIOUS,
        "The runs agree only if angles were counted the other way round.",
        "Look at the rotor, then apply the repair.",
    )
    WEIGHT_OPPOSITE = (
        "weight-opposite", _SERIOUS,
        "The runs agree only if a weight was 180° from where it is written.",
        "Look at the rotor, then apply the repair.",
    )
    PLANES_SWAPPED = (
        "planes-swapped", _SERIOUS,
        "The runs agree only if two planes were exchanged.",
        "Look at the rotor, then apply the repair.",
    )
    TRIAL_LEFT_ON = (
        "trial-left-on", _SERIOUS,
        "The runs agree only if a weight that was taken off stayed on.",
        "Look at the rotor, then apply the repair.",
    )
    WRONG_MASS = (
        "wrong-mass", _SERIOUS,
        "The runs agree only if a weight was ten times, or a tenth of, what is written.",
        "Weigh it again, then apply the repair.",
    )
    WEIGHT_MISSING = (
        "weight-missing", _SERIOUS,
        "The runs agree only if a weight was never fitted, or flew off.",
        "Look at the rotor, then apply the repair.",
    )
    NOISY_POINT = (
        "noisy-point", _NOTE,
        "One measuring point repeats much worse than the others, and counts for less.",
        "Check how its sensor is fixed, and its lead.",
    )
    POINT_MISSING = (
        "point-missing", _SERIOUS,
        "The last run lacks a reading that is needed to see every plane.",
        "Enter that reading, or measure again.",
    )
    AXIAL_LEFT_OUT = (
        "axial-left-out", _NOTE,
        "A reading along the shaft was left out, since weights cannot be worked out from it.",
        "Nothing. If it is large, look for misalignment or uneven blades.",
    )
    LOOSE_PART = (
        "loose-part", _NOTE,
        "The unbalance moves from one start to the next.",
        "Tighten the hub and the blades, and clean the rotor out.",
    )
    DRIFT = (
        "drift", _NOTE,
        "The unbalance drifts from run to run, as when a rotor warms up.",
        "Let it run warm before each reading.",
    )
    NON_LINEAR = (
        "non-linear", _NOTE,
        "The vibration is not in proportion to the unbalance.",
        "Expect another trim. Look for play or a slack bolt.",
    )
    BOW = (
        "bow", _NOTE,
        "Part of the 1x does not grow with speed as unbalance does, and is left out.",
        "Check the shaft with a dial gauge.",
    )
    LITTLE_OVERLAP = (
        "little-overlap", _NOTE,
        "The coast-downs share few speeds.", "Reach the same speed in every run.",
    )
    OUT_OF_REACH = (
        "out-of-reach", _NOTE,
        "The grade allows less than the finest change that can be made.",
        "Accept the grade that the job aims at.",
    )
    TINY_TRIAL = (
        "tiny-trial", _NOTE,
        "A safe trial weight at this speed is too small to weigh.", "Balance at a lower speed.",
    )
    SLOW_ROTOR = (
        "slow-rotor", _NOTE,
        "The rotor turns so slowly that a run takes long, or the sensor cannot see it.",
        "Use its top speed.",
    )
    HEAVY_TRIAL = (
        "heavy-trial", _SERIOUS,
        "The trial weight that was entered is much heavier than was suggested.",
        "Check its decimal point, or use a lighter one.",
    )
    CUT_FALLS_SHORT = (
        "cut-falls-short", _SERIOUS,
        "The holes or welds that these planes can take would not reach the limit.",
        "Allow more places, a deeper hole or a larger bit, or add weights instead.",
    )
    NEVER_DRILL = (
        "never-drill", _SERIOUS,
        "The job is set up to drill a grinding wheel or a blade.", "Add weights instead.",
    )
    UNSAFE_WEIGHTS = (
        "unsafe-weights", _SERIOUS,
        "These weights would make the rotor shake over three times as hard as it was found.",
        "Take them off, or correct what was entered.",
    )
    IMPLAUSIBLE_SETUP = (
        "implausible-setup", _SERIOUS,
        "The rotor's mass, radius or speed looks like a wrong unit.",
        "Correct it, or confirm that it is right.",
    )
    SENSOR_MOVED = (
        "sensor-moved", _SERIOUS,
        "A sensor has come loose, fallen off or been turned since an earlier run.",
        "Fix it firmly, just as it was, and measure again.",
    )
    TACH_MOVED = (
        "tach-moved", _SERIOUS,
        "The tach or its mark has moved since an earlier run.",
        "Fix it, and let the job allow for the angle.",
    )
    RIG_CHANGED = (
        "rig-changed", _SERIOUS,
        "The rig no longer shakes as it did in an earlier run.",
        "Check the direction of rotation, the clamps and the sensors.",
    )
    AXIS_ALONG_SHAFT = (
        "axis-along-shaft", _SERIOUS,
        "The sensor axis that is read lies along the shaft.", "Turn the sensor.",
    )
    TURNING_DOUBTFUL = (
        "turning-doubtful", _NOTE,
        "If the sensors' chips face you, the rotor turns the other way from the set-up.",
        "Watch it as it slows, and correct `--turning`.",
    )
    TEST_UNSEEN = (
        "test-unseen", _SERIOUS,
        "The rig did not see the test weight, so its quiet readings prove nothing.",
        "Fix the sensors firmly, and measure again.",
    )
    FRICTION = (
        "friction", _SERIOUS,
        "Friction hides an unbalance as large as the limit.",
        "Free the supports, or accept the grade that can be proved.",
    )
    OTHER_FORCE = (
        "other-force", _NOTE,
        "The run-downs show that part of the 1x is not unbalance, so the job goes by them.",
        "Let the rotor coast after each run. Check the shaft and the drive.",
    )
    INCONSISTENT_RUNS = (
        "inconsistent-runs", _SERIOUS,
        "The runs disagree, and no mistake explains it.",
        "Look for a loose part, and measure again.",
    )
    AMBIGUOUS_AMPLITUDES = (
        "ambiguous-amplitudes", _SERIOUS,
        "A quite different correction fits the amplitudes as well.",
        "Add a trial at another angle.",
    )
    PHASE_MISSING = (
        "phase-missing", _SERIOUS,
        "Only some of the runs have a phase.", "Add the angles.",
    )
    LIMITS_UNMET = (
        "limits-unmet", _NOTE,
        "No weights meet every limit, so the answer is the nearest.",
        "Relax a limit, or add a plane.",
    )
    SETUP_CHANGED = (
        "setup-changed", _SERIOUS,
        "The set-up differs from that of the other runs, or of the calibration.",
        "Put it back, or make new trial runs.",
    )
    UNIT_UNKNOWN = (
        "unit-unknown", _SERIOUS,
        "The calibration does not say what unit it was made in.",
        "Confirm the unit, or calibrate again.",
    )
    MIXED_SOURCES = (
        "mixed-sources", _SERIOUS,
        "Some runs are simulated and some are real.", "Drop one kind.",
    )
    NO_ANSWER = (
        "no-answer", _SERIOUS,
        "The runs give no answer.", "Do as the message says, and measure again.",
    )
    FALLS_SHORT = (
        "falls-short", _NOTE,
        "The pieces or holes make under 80 % of the weight.", "Allow more places or other sizes.",
    )

    # Tolerances, limits and the rotor
    LIGHT_ROTOR = (
        "light-rotor", _NOTE,
        "On a rotor under 224 g the grade may be out of reach.",
        "Accept a coarser grade if need be.",
    )
    RIGID_TOLERANCE = (
        "rigid-tolerance", _NOTE,
        "A rigid rotor's tolerance does not limit the bending of a flexible one.",
        "Give a vibration limit too.",
    )
    OVERHUNG_PLANES = (
        "overhung-planes", _NOTE,
        "The rotor is overhung and the planes' positions are not known, so less is allowed.",
        "Give `--from-a` for each plane.",
    )
    RUNOUT_TOO_LARGE = (
        "runout-too-large", _NOTE,
        "The runout under a shaft probe is too large for its reading to be trusted.",
        "True up the track.",
    )
    VIBRATION_RISING = (
        "vibration-rising", _NOTE,
        "The level has reached 1.6 times its baseline.", "Find out what has changed.",
    )
    NEAR_CRITICAL = (
        "near-critical", _NOTE,
        "The service speed is within 20 % of a critical speed.", "Change the speed or the rotor.",
    )
    CRITICALS_ASSUMED = (
        "criticals-assumed", _NOTE,
        "A critical speed that matters was not given.", "Give it, or a rotor table.",
    )
    PINNED_BEARINGS = (
        "pinned-bearings", _NOTE,
        "The critical speeds are for pinned bearings, and real ones are lower.",
        "Give `--stiffness`.",
    )
    HEAVY_SIDE = (
        "heavy-side", _NOTE,
        "On knife edges, the rotor turns by itself.", "Cancel the obvious heavy side first.",
    )

    # Diagnosis
    BALANCING_WILL_NOT_HELP = (
        "balancing-will-not-help", _NOTE,
        "Most of the vibration is not unbalance.", "Put the other cause right first.",
    )
    NEAR_RESONANCE = (
        "near-resonance", _NOTE,
        "The running speed is near a resonance.", "Change the speed or the supports.",
    )
    FEW_ORDERS = (
        "few-orders", _NOTE,
        "The recording holds too few harmonics for a full diagnosis.", "Sample faster.",
    )
    # fmt: on


_SERIOUS_CODES = frozenset(code for code in Code if code.serious)


def is_serious(code: str) -> bool:
    """A stored warning may have a code that this version does not know."""
    return code in _SERIOUS_CODES
