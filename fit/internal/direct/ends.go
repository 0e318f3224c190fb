package direct

import (
	"math"
	"math/cmplx"

	"github.com/linefit/linefit/internal/phasor"
)

// A Wave is what an open and a short give at one frequency. Each error is that of the real part, and of the imaginary.
type Wave struct {
	Z0           complex128 // ohm
	GammaL       complex128 // nepers and radians
	Z0Stderr     float64
	GammaLStderr float64
}

// A Reflection is one reading of a line's input.
type Reflection struct {
	S      complex128
	Ref    float64 // ohm
	Stderr float64 // rms of the complex error
}

// impedance returns that of the input in ohms, and the variance of either part of its logarithm.
func (r Reflection) impedance() (z complex128, variance float64) {
	return phasor.Scale((1+r.S)/(1-r.S), r.Ref), 2 * r.Stderr * r.Stderr / phasor.Norm(1-r.S*r.S)
}

// FromEnds solves Z0 = sqrt(Zo Zs) and tanh(gamma l) = Zs / Z0. The phase is taken within a quarter cycle
// of the expected radians. It reports false where a reflection is exactly that of an open or a short.
func FromEnds(open, short Reflection, radians float64) (w Wave, ok bool) {
	zo, ofOpen := open.impedance()
	zs, ofShort := short.impedance()
	w.Z0 = cmplx.Sqrt(zo * zs)
	tanh, relative := zs/w.Z0, math.Sqrt(ofOpen+ofShort)/2
	g := cmplx.Atanh(tanh)
	w.GammaL = complex(real(g), radians+math.Remainder(imag(g)-radians, math.Pi))
	w.Z0Stderr, w.GammaLStderr = relative*cmplx.Abs(w.Z0), relative*cmplx.Abs(tanh/(1-tanh*tanh))
	return w, cmplx.Abs(w.GammaL)+w.Z0Stderr+w.GammaLStderr < math.Inf(1)
}

// Levels returns the rms of some residuals in the stretch around each.
func Levels(residuals []complex128) []float64 {
	out := make([]float64, len(residuals))
	for k := range out {
		from, to := around(k, len(out))
		out[k] = math.Sqrt(phasor.Power(residuals[from:to]))
	}
	return out
}
