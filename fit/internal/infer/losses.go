package infer

import (
	"math"

	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/model"
)

// Losses are those of a kind of line, in terms that hold at any length and in any model.
type Losses struct {
	Skin    float64 // dB per 100 ns at 1 MHz
	DCShare float64 // (k0 / k1)^2
	Tangent float64
}

// LossesOf returns those of a line.
func LossesOf(line *model.Line) Losses {
	_, _, loss := (&probe{values: line.Params.Values()}).traits(line.Model)
	return loss
}

// SkinLoss returns the dB that a line of this delay (s) is expected to lose at 1 MHz.
func (e Expected) SkinLoss(delay float64) float64 {
	return e.losses()[0].centre * delay / skinLossDelay
}

// A probe is the values of a line, and room for its Z and Y at 0 Hz and at probeFreq.
type probe struct {
	values []float64
	f      [2]float64
	z, y   [2]complex128
}

// traits returns the line's nominal impedance (ohm) and delay (s), and its losses.
func (p *probe) traits(m *model.Model) (zn, delay float64, loss Losses) {
	values, z, y := p.values, p.z[:], p.y[:]
	p.f = [2]float64{0, probeFreq}
	m.ZY(values, p.f[:], z, y)
	zn, delay = math.Sqrt(imag(z[1])/imag(y[1])), math.Sqrt(imag(z[1])*imag(y[1]))/(2*math.Pi*probeFreq)
	if m.Nominal != nil {
		zn, delay = m.Nominal(values)
	}
	// In AC6LA's model the conductors lose a = Re sqrt(k0^2 + 2j k1^2 F), so k1^2 F = a sqrt(a^2 - k0^2).
	perOhm := units.DBPerNeper / (2 * zn) * skinLossDelay / delay
	k0, a := perOhm*real(z[0]), perOhm*real(z[1])
	k1 := math.Sqrt(math.Abs(a) * math.Sqrt(max(a*a-k0*k0, 0)) / (probeFreq / 1e6))
	return zn, delay, Losses{k1, k0 * k0 / (k1*k1 + leastSkinLoss*leastSkinLoss), real(y[1]) / imag(y[1])}
}

// losses returns the priors on the three losses. A named cable without a skin effect says nothing of them.
func (e Expected) losses() [3]belief {
	l := e.Loss
	if e.Pair && !(l.Skin > 0) {
		return [3]belief{pairSkinLoss, usualDCShare, pairLossTangent}
	} else if !(l.Skin > 0) {
		return [3]belief{usualSkinLoss, usualDCShare, usualLossTangent}
	}
	return [3]belief{
		{centre: l.Skin, knee: usualSkinLoss.knee, spread: namedSkinSpread, tail: namedLossTail},
		usualDCShare, // datasheets seldom reach low enough to show it
		{centre: l.Tangent, knee: usualLossTangent.knee, spread: namedTangentSpread, tail: namedLossTail},
	}
}
