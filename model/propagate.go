package model

import "github.com/linefit/linefit/internal/phasor"

// Propagate takes a uniform line from its total series impedance z and shunt admittance y to the
// functions of g = sqrt(z y) that make up its chain matrix, each multiplied by decay = exp(-g) so
// that no loss overflows:
//
//	cosh  = decay cosh(g)
//	sinhc = decay sinh(g)/g
//	slope = decay d(sinh(g)/g)/d(z y)
//
// The matrix is [cosh, z sinhc; y sinhc, cosh] / decay. The derivative of cosh(g) by z y is half
// of sinh(g)/g, so these four values also give every derivative. All are finite at g = 0.
func Propagate(z, y complex128) (cosh, sinhc, slope, decay complex128) {
	q, g := z*y, phasor.Sqrt(z*y)
	decay = phasor.Exp(-g)
	half := phasor.Scale(decay*decay, 0.5)
	cosh = 0.5 + half
	if phasor.Norm(q) < 1e-4 {
		sinhc = decay * (1 + q*(1.0/6+q*(1.0/120+q*(1.0/5040+q*(1.0/362880)))))
		slope = decay * (1.0/6 + q*(1.0/60+q*(1.0/1680+q*(1.0/90720))))
		return cosh, sinhc, slope, decay
	}
	over := phasor.Inverse(g)
	sinhc = (0.5 - half) * over
	return cosh, sinhc, phasor.Scale((cosh-sinhc)*over*over, 0.5), decay
}
