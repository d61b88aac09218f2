"""What the bench is doing, and the one thing that the user can do about it."""

from dataclasses import dataclass, replace
from enum import StrEnum

from truespin.bench.snapshot import LinkState, Snapshot
from truespin.bench.tachless import likely_rpm
from truespin.jobs import Action, Job
from truespin.measure import SettlingState


class Tone(StrEnum):
    QUIET = "quiet"
    BUSY = "busy"
    ALARM = "alarm"


@dataclass(frozen=True)
class Confirmation:
    """What the user must be asked before a command. `yes` is their word that allows it."""

    title: str
    text: str
    yes: str


@dataclass(frozen=True)
class Status:
    """`command` is the id behind the `button`, if there is one. `shout` is for the largest type."""

    text: str = ""
    tone: Tone = Tone.QUIET
    progress: float | None = None
    button: str = ""
    command: str = ""
    shout: str = ""


def confirmation(command: str, job: Job, snapshot: Snapshot | None) -> Confirmation | None:
    if command == "fit" and snapshot and snapshot.turning:
        return Confirmation(
            "! Still turning",
            "The tach or the vibration shows the rotor turning. Switch off, and touch nothing "
            "until you have seen it stop.",
            "I can see that it has stopped, and the work is done",
        )
    if command == "take" and snapshot and snapshot.settling and not snapshot.settling.rpm:
        return Confirmation(
            "! Is it running?",
            "No rotor can be found in the vibration. A very smooth one reads like that, but so "
            "does one that is stopped, and that would pass however bad it is.",
            f"I can see it running at {job.step.rpm or 0:.0f} rpm",
        )
    return None


def status_of(
    job: Job, snapshot: Snapshot | None, motor_on: bool | None, vouched: bool, live_phone: bool
) -> Status:
    """`motor_on` is None for a real rotor. With `vouched`, the user has seen the rotor running."""
    action, turning = job.step.action, snapshot is not None and snapshot.turning
    streaming = snapshot is not None and snapshot.link is LinkState.STREAMING
    by_file = job.setup.preset == "phone" and motor_on is None and not (streaming or live_phone)
    if action is Action.MEASURE and by_file:
        status = Status(
            "Copy the file to this computer.", button="Load the file", command="load-file"
        )
    elif rpm := speed_on_offer(job, snapshot):
        text = (
            f"It seems to turn at {rpm} rpm, not {job.step.rpm:.0f}. Does its nameplate allow that?"
        )
        status = Status(text, Tone.BUSY, button=f"Use {rpm} rpm", command="use-speed")
    elif action is Action.MEASURE:
        status = _measuring(job, snapshot, motor_on, vouched)
    elif action is Action.DONE:
        text = "Still turning: you can switch off now." if turning else ""
        status = Status(text, button="Write the report", command="report")
    elif motor_on and action is Action.FIT:
        status = replace(_motion(snapshot), button="Switch off", command="motor")
    elif action is Action.FIT:
        status = replace(_motion(snapshot), button="Done as drawn", command="fit")
    else:
        status = _motion(snapshot) if turning else Status()
    if snapshot and snapshot.alarm:
        return replace(status, text=f"✗ {snapshot.alarm}", tone=Tone.ALARM, shout="SWITCH OFF")
    return status


def speed_on_offer(job: Job, snapshot: Snapshot | None) -> int | None:
    """With no tach and no run yet: the speed in the vibration, if it is not the one expected."""
    step = job.step
    if job.setup.tach or job.runs or job.calibration or not step.rpm:
        return None
    if not (snapshot and snapshot.turning and snapshot.recording):
        return None
    rpm = likely_rpm(snapshot.recording)
    return round(rpm) if rpm and abs(rpm / step.rpm - 1) > step.rpm_tolerance else None


def _motion(snapshot: Snapshot | None) -> Status:
    """The rotor is never called stopped, let alone safe."""
    if snapshot and snapshot.link is LinkState.LOST:
        return Status("✗ Link lost: look for yourself whether it turns.", Tone.ALARM)
    if snapshot is None or snapshot.link is not LinkState.STREAMING:
        return Status("No board: look for yourself whether it turns.")
    if snapshot.turning:
        return Status("! STILL TURNING. Keep your hands clear.", Tone.ALARM, shout="STILL TURNING")
    return Status("Trust your eyes: a dead tach also reads no motion.")


def _measuring(job: Job, snapshot: Snapshot | None, motor_on: bool | None, vouched: bool) -> Status:
    streaming = snapshot is not None and snapshot.link is LinkState.STREAMING
    if snapshot is None:
        return Status("Connecting…")
    if snapshot.link is LinkState.LOST:
        return Status(
            f"✗ Link lost; trying again. The job is saved. {snapshot.message}", Tone.ALARM
        )
    if not streaming:
        return Status(snapshot.message, button="Type readings", command="type-readings")
    if (coasting := snapshot.coasting) and coasting.progress is not None:
        return Status(coasting.message, Tone.BUSY, coasting.progress)
    if motor_on is False and coasting and coasting.let_go:
        return Status("Let it coast.", Tone.BUSY)
    if motor_on is False:
        return Status("The simulated motor is off.", button="Switch on", command="motor")
    if motor_on and snapshot.awaits_stop:
        return Status(snapshot.message, button="Switch off", command="motor")
    if not snapshot.lamps.sensors:
        return Status(f"✗ {snapshot.message}", Tone.ALARM)
    if coasting and (snapshot.lamps.tach or not snapshot.turning):
        status = Status(f"{coasting.message} Now {coasting.rpm:.0f} rpm.", Tone.BUSY)
        lets_go = coasting.let_go and motor_on
        return replace(status, button="Let go", command="motor") if lets_go else status
    return _settling(job, snapshot, vouched)


def _settling(job: Job, snapshot: Snapshot, vouched: bool) -> Status:
    if (settling := snapshot.settling) is None:
        return Status("Listening…", Tone.BUSY)
    if vouched and settling.reading:
        return Status("Keep it running. A bell rings when the run is taken.", Tone.BUSY)
    if job.setup.tach and snapshot.turning and not snapshot.lamps.tach:
        return Status(
            "✗ It shakes, but the tach is silent. If it is turning, switch off and see it stop, "
            "then check the tach's wires and gap.",
            Tone.ALARM,
        )
    if settling.state is SettlingState.CANNOT_SETTLE:
        stuck = Status(f"! {settling.message}", Tone.ALARM)
        return (
            replace(stuck, button="Take it anyway", command="take") if settling.reading else stuck
        )
    if settling.state in (SettlingState.AVERAGING, SettlingState.SETTLED):
        text = "Hold this speed. A bell rings when the run is taken."
        return Status(text, Tone.BUSY, settling.progress)
    return Status(settling.message, Tone.BUSY)
