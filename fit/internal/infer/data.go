package infer

import (
	"math"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/model"
)

// Data are the sweeps to be explained, and what the user has said of them.
type Data struct {
	Sweeps   []*sweep.Sweep
	Expected []Expected // for each sweep

	// Directivity is the rms residual directivity that the user states, as a ratio; zero to size it from the data.
	Directivity float64

	// Band is that of all the sweeps before any thinning, in Hz.
	Band [2]float64
}

// Map returns the same data with each sweep changed.
func (d Data) Map(change func(*sweep.Sweep) *sweep.Sweep) Data {
	sweeps := make([]*sweep.Sweep, len(d.Sweeps))
	for i, s := range d.Sweeps {
		sweeps[i] = change(s)
	}
	d.Sweeps = sweeps
	return d
}

// Points returns the length of the longest sweep.
func (d Data) Points() (most int) {
	for _, s := range d.Sweeps {
		most = max(most, len(s.Freq))
	}
	return most
}

// Thin returns the data with at most so many points in each sweep.
func (d Data) Thin(points int) Data {
	return d.Map(func(s *sweep.Sweep) *sweep.Sweep { return s.Thin(points) })
}

// Merge returns the data with the traces of each sweep merged, as in [sweep.Sweep.Merge].
func (d Data) Merge(symmetric bool) Data {
	return d.Map(func(s *sweep.Sweep) *sweep.Sweep { return s.Merge(symmetric) })
}

// Expected is what the user's word says of a line's delay. The zero value is nothing.
type Expected struct {
	Length float64 // m
	Delay  float64 // s, one way, if the velocity is given too
	Loss   Losses  // of the cable that was named; zero for none
	Pair   bool    // the line is a mode of a differential pair
}

// Known reports whether anything is expected of the delay.
func (e Expected) Known() bool { return e.Length != 0 || e.Delay != 0 }

// AliasOdds returns how often such a line is swept too coarsely, against how often it is not.
func (e Expected) AliasOdds() float64 {
	if e.Pair {
		return pairAliasOdds
	}
	return AliasOdds
}

func (e Expected) belief() belief {
	switch {
	case e.Delay > 0:
		return belief{centre: e.Delay, knee: logarithmic, spread: statedDelaySpread, tail: delayTail}
	case e.Length > 0:
		return belief{centre: e.Length / (UsualVelocity * model.C0), knee: logarithmic, spread: velocitySpread, tail: delayTail}
	}
	return usualDelay
}

// Likeliest returns the delay (s) that is most expected.
func (e Expected) Likeliest() float64 { return e.belief().centre }

// Range returns the delays (s) that lie within four spreads of the likeliest.
func (e Expected) Range() (lo, hi float64) {
	b := e.belief()
	return b.centre / math.Exp(4*b.spread), min(b.centre*math.Exp(4*b.spread), LongestDelay)
}

// LogPrior returns, but for a constant, ln of the prior odds that a line lies in the valley of this
// delay (s), when its skin effect loses so many dB at 1 MHz.
func (e Expected) LogPrior(delay, skinLoss float64) float64 {
	z := e.losses()[0].deviation(skinLoss * skinLossDelay / delay)
	return e.belief().logDensity(delay) - math.Log(delay) - z*z/2
}

// UsualSkinLoss returns the dB that an ordinary cable of this delay (s) loses at 1 MHz.
func UsualSkinLoss(delay float64) float64 { return usualSkinLoss.centre * delay / skinLossDelay }

// Leakage returns the evidence that one trace is nothing but leakage, to be added to that of a [Rough] fit of the others.
func Leakage(s *sweep.Sweep, trace int) float64 {
	data := s.Traces[trace].Data
	m := misfit{model: make([]complex128, len(data)), data: data, scalar: s.Scalar}
	m.estimateEvenly()
	freedom, z := min(m.count(), roughFreedom), max(usualLeakage.deviation(math.Sqrt(phasor.Power(data))), 0)
	return -(freedom*(math.Log(m.floor*m.count()/freedom)+1) + z*z) / 2
}
