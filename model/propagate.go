package model

import "github.com/linefit/linefit/internal/wave"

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
	return wave.At(z * y)
}
