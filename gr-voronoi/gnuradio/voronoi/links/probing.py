"""A link's own calibration for precoding: a probe goes through its channel before the frames."""

from __future__ import annotations

import numpy as np

from .. import schemes
from ..channels.chain import SampleChannel
from ..dsp.dispersion import Dispersion
from ..dsp.feedback import FREQUENCIES, sampled_powers
from ..modem.rx.front_end import USUAL_REACH, FrontEnd
from ..modem.rx.receiver import Receiver
from ..modem.rx.recording import Recording
from ..modem.rx.reports import Frame
from ..modem.rx.sounding import Sounding
from ..modem.tx.framer import Framer
from ..modem.tx.pulse_shaper import PulseShaper
from ..modem.waveform import Waveform
from ..support.arrays import Floats, Symbols

# One frame of it has about 9000 symbols, and is quick to decode.
_SCHEME = "QAM-4:bicm:1/2short"
FLAT: Floats = np.ones_like(FREQUENCIES)


class Probe:
    """
    Attributes:
        samples: (polarisations, n), to send.
    """

    def __init__(self, waveform: Waveform, backoff_db: float) -> None:
        framer = Framer(schemes.scheme(_SCHEME), polarisations=waveform.polarisations)
        shaper = PulseShaper(waveform, backoff_db)
        self._waveform = waveform
        self._symbols = framer.frame(b"")
        self._plan, self._start = framer.latest, shaper.lead_symbols
        self.samples = shaper.ending(self._symbols)

    def carry_after(self, samples: Symbols, channel: SampleChannel) -> Symbols:
        """`channel.carry`, once the probe's time has passed. So a channel that fades has moved."""
        count = self.samples.shape[1]
        output = channel.carry(np.pad(samples, ((0, 0), (count, 0))))
        return output[:, round(channel.place(count) - channel.place(0)) :]

    def powers(self, capture: Symbols, waveform: Waveform, dispersion: Dispersion | None) -> Floats:
        """The channel as `calibrate` measures it, or a flat one if the probe is not found."""
        receiver = Receiver(waveform, dispersion=dispersion)
        events = receiver.push(capture) + receiver.finish()
        heard = next((each for each in events if isinstance(each, Frame)), None)
        if not heard or heard.format is not self._plan.format:
            return FLAT
        recording = Recording(capture, FrontEnd(waveform, USUAL_REACH))
        head = recording.head_of(heard, dispersion)
        if len(head.symbols) != len(self._symbols):
            return FLAT
        refinement = recording.refined(
            head, self._symbols[:, : self._plan.head_symbols], self._plan
        )
        refinement.fit_to(self._symbols)
        sounding = Sounding(refinement.frame, self.samples, self._start, self._waveform)
        return sampled_powers(*sounding.powers())
