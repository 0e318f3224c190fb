package fit

import (
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/internal/warning"
	"github.com/linefit/linefit/param"
)

const (
	// A fit is poor if its rms beyond the noise is above poorMisfit, or if all that the line and its fixture
	// leave, with the calibration's errors, is above poorRMS. Good cables leave half of that.
	poorMisfit, poorRMS = 0.03, 0.05
	// clearEcho is how many times as strong as any that the fit leaves the far end's echo must be, not to be a flaw in the line.
	clearEcho = 3
	// An echo from inside the line is worth a look if it reflects leastEcho, and is loneEcho times as strong as
	// the sixth of those that the line's ordinary unevenness leaves.
	leastEcho, loneEcho = 0.005, 4
	// mostGain is the power out over the power in that a fair calibration can show.
	mostGain = 1.02
)

// sampling warns of the points of a file that were of no use.
func (s *solution) sampling(file int) (list []param.Warning) {
	f := s.files[file]
	if f.Sweep.Fade > 0 && len(f.Sweep.Live().Freq) <= sweep.FewestLive {
		list = append(list, warning.New(warning.CoarseSweep,
			"%s: the line is so lossy that its far end shows at only the first few points. Sweep to about %s, with as many points", f.Name, param.Format(f.Sweep.Fade, "Hz")))
	}
	if glitches := s.glitches[file]; len(glitches) > 0 {
		list = append(list, warning.New(warning.Glitch, "%s jumps at %d of its %d frequencies, first at %s, as from interference or a band switch; they have no weight in the fit",
			f.Name, len(glitches), len(f.Sweep.Freq), param.Format(glitches[0], "Hz")))
	}
	return list
}

// misfit warns of a residual that is large in itself, or beside the wave from the far end.
func (s *solution) misfit(file int, out *File) []param.Warning {
	var misfit, total float64
	swept := s.files[file].Sweep
	for at, c := range out.Curves {
		alone := newCurve(swept, swept.Traces[at], s.bare[file][swept.Traces[at].Kind])
		misfit += (phasor.Power(s.residual(c, s.glitches[file])) - c.Noise*c.Noise) / float64(len(out.Curves))
		total += phasor.Power(s.residual(alone, s.glitches[file])) / float64(len(out.Curves))
	}
	name := s.files[file].Name
	if misfit > poorMisfit*poorMisfit || total > poorRMS*poorRMS {
		cause := "this may not be one uniform line with that end: look for a fault, an antenna or a bad calibration, narrow the band, or compare other models"
		if s.Raw {
			cause = "the permittivity and loss at each frequency still hold, but the model does not follow them; narrow the band, or compare other models"
		} else if s.staged() {
			cause = "the circuit may lack a stage or have them in another order, or a value that was set may be wrong; a profile would show what is there"
		} else if s.Fixture == NoFixture {
			cause = "adapters or a calibration error are likely, which the default fit allows for; or this is not one uniform line"
		}
		return []param.Warning{warning.New(warning.PoorFit, "%s is fitted only to rms %.2g, so do not trust the values; %s", name, max(out.RMS, math.Sqrt(total)), cause)}
	}
	// A matched load is meant to return little, and does no harm beside a file that shows the line.
	if s.best().NoLine || s.clear[file] || slices.Contains(s.clear, true) && !s.best().Ends[file].Reflects() {
		return nil
	}
	return []param.Warning{warning.New(warning.PoorFit, "%s: the wave from the far end hardly stands out from what is left unexplained, so do not trust the values; "+
		"the line may be matched, broken or too lossy. Measure it open or shorted, or at lower frequencies", name)}
}

// echoes reports whether the wave from a file's far end stands clear of the strongest echo in the residual.
func (s *solution) echoes(file int) bool {
	best, live := s.best(), s.data.Sweeps[file].Live()
	if best.Ends[file].Kind == infer.Matched {
		return false
	}
	main := live.Traces[max(slices.IndexFunc(live.Traces, func(t sweep.Trace) bool { return t.Kind == sweep.Through }), 0)]
	wave := s.bare[file][main.Kind]
	if len(wave) != len(live.Freq) {
		wave = best.Response(s.data, file, live.Freq)[main.Kind]
	}
	mean, power := phasor.Spread(wave)
	if main.Kind == sweep.Through || live.Scalar {
		power += phasor.Norm(mean)
	}
	if main.Kind != sweep.Through { // no flaw makes a transmission
		power /= clearEcho * clearEcho
	}
	residual := s.residual(newCurve(live, main, wave), nil)
	if !(power > exact) || power > phasor.Power(residual) { // which no one echo in it can exceed
		return power > exact
	}
	left := live.Peaks(residual, 0, 0, 1)
	return len(left) == 0 || power > left[0].Power
}

// innerEcho suggests a profile where the residual of a reflection has one clear echo from between the line's ends.
func (s *solution) innerEcho(file int, out *File) []param.Warning {
	best, swept := s.best(), s.files[file].Sweep
	if swept.Scalar || swept.Traces[0].Kind != sweep.Input || !s.clear[file] {
		return nil
	}
	// Each echo of an open or shorted line has a twin, by way of the far end.
	const peaksWanted = 6
	peaks, roundTrip, cell := swept.Peaks(s.residual(out.Curves[0], s.glitches[file]), 0, 0, peaksWanted), 2*best.TotalDelay(file), 1/swept.Span()
	var usual float64
	if len(peaks) == peaksWanted {
		usual = peaks[peaksWanted-1].Power
	}
	for _, p := range peaks {
		if p.Delay > 2*cell && p.Delay < roundTrip-2*cell && p.Power > max(leastEcho*leastEcho, loneEcho*loneEcho*usual) {
			return []param.Warning{warning.New(warning.InnerEcho, "%s has an echo from inside the line, about %.0f %% of the way along, as from a dent or a joint; "+
				"a profile would place and size it", s.files[file].Name, 100*p.Delay/roundTrip)}
		}
	}
	return nil
}

// gain warns where more power comes out than goes in, over a stretch that noise cannot explain.
func (s *solution) gain(file int, out *File) []param.Warning {
	const stretches, sigmas = 40, 8
	f := s.files[file].Sweep
	stretch := max(len(f.Freq)/stretches, sweep.MinPoints)
	worst, where := 0.0, 0.0
	for from := 0; from+stretch <= len(f.Freq); from += stretch {
		var power [2]float64 // for a wave into each port
		for _, t := range f.Traces {
			power[t.Name[2]-'1'] += phasor.Power(t.Data[from : from+stretch])
		}
		if most := max(power[0], power[1]); most > worst {
			worst, where = most, f.Freq[from+stretch/2]
		}
	}
	if worst < mostGain+sigmas*out.Curves[0].Noise/math.Sqrt(2*float64(stretch)) {
		return nil
	}
	return []param.Warning{warning.New(warning.Gain, "%s shows %.2f dB of gain near %s, which no line has; the calibration is off, and the loss with it",
		s.files[file].Name, units.PowerDB(worst), param.Format(where, "Hz"))}
}
