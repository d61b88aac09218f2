// One device on one of the chip's SPI controllers, with bytes that take time.
import { emulator } from './tools.mjs';

const SPI_FUNCTION = 1;
const FLOATING = 0xff;

/** `device()` gives the one that is plugged in now. */
export function wireSpi(chip, [bus, sck, mosi, miso, chipSelect], device) {
  const { gpio } = chip.mcu;
  const controller = chip.mcu.spi[bus];
  let selected = false;
  let reply = FLOATING;

  gpio[chipSelect].addListener((state) => {
    const low = state === emulator.GPIOPinState.Low;
    if (low && !selected) device().select();
    if (!low && selected) device().release();
    selected = low;
  });

  const byteDone = chip.clock.createAlarm(() => controller.completeTransmit(reply));
  controller.onTransmit = (byte) => {
    const routed = [sck, mosi, miso].every((pin) => gpio[pin].functionSelect === SPI_FUNCTION);
    // From the control register: rp2040js's own `spiMode` swaps modes 2 and 3.
    const polarity = (controller.control0 >> 6) & 1;
    const phase = (controller.control0 >> 7) & 1;
    const clockHz = controller.clockFrequency;
    reply = selected && routed ? device().exchange(byte, 2 * polarity + phase, clockHz) : FLOATING;
    byteDone.schedule(8e9 / clockHz);
  };
}
