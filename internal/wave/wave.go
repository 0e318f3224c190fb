// Package wave takes a uniform line from its total series impedance Z and shunt admittance Y to the functions of
// g = sqrt(Z Y) that make up its chain matrix: at one frequency, or at a row of them. model.Propagate has the formulas.
package wave

import (
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/simd"
)

// short is the |Z Y|^2 below which the closed forms would lose digits, and series take their place.
const short = 1e-4

// At is model.Propagate, for q = Z Y.
func At(q complex128) (cosh, sinhc, slope, decay complex128) {
	g := phasor.Sqrt(q)
	decay = phasor.Exp(-g)
	half := phasor.Scale(decay*decay, 0.5)
	cosh = 0.5 + half
	if phasor.Norm(q) < short {
		sinhc, slope = series(q, decay)
		return cosh, sinhc, slope, decay
	}
	over := phasor.Inverse(g)
	sinhc = (0.5 - half) * over
	return cosh, sinhc, phasor.Scale((cosh-sinhc)*over*over, 0.5), decay
}

func series(q, decay complex128) (sinhc, slope complex128) {
	return decay * (1 + q*(1.0/6+q*(1.0/120+q*(1.0/5040+q*(1.0/362880))))), decay * (1.0/6 + q*(1.0/60+q*(1.0/1680+q*(1.0/90720))))
}

// Rows are the results of At for a row of frequencies.
type Rows struct{ Cosh, Sinhc, Slope, Decay *simd.Row }

// Propagate is At for rows. Its results are rows of the scratch.
func Propagate(s *simd.Scratch, z, y *simd.Row) Rows {
	w := Rows{s.Row(), s.Row(), s.Row(), s.Row()}
	defer func(used int) { s.Used = used }(s.Used)
	q := s.Row().Mul(z, y)
	g := s.Row().Sqrt(q)
	w.Decay.Exp(w.Decay.Scale(-1, g))
	square, over := s.Row().Mul(w.Decay, w.Decay), g.Inverse(g)
	w.Cosh.Combine(0.5, simd.One, 0.5, square)
	w.Sinhc.Combine(0.5, simd.One, -0.5, square).Mul(w.Sinhc, over)
	w.Slope.Combine(0.5, w.Cosh, -0.5, w.Sinhc).Mul(w.Slope, over.Mul(over, over))
	if q.LeastNorm() >= short {
		return w
	}
	for i := range simd.Width {
		if phasor.Norm(q.At(i)) < short {
			sinhc, slope := series(q.At(i), w.Decay.At(i))
			w.Sinhc.Set(i, sinhc)
			w.Slope.Set(i, slope)
		}
	}
	return w
}
