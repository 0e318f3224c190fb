package phasor

import (
	"math"
	"math/cmplx"
)

// Exp returns exp(g) to a few units in the last place, faster than cmplx.Exp. Both parts are reduced to a small
// range, in two steps that are each exact (Cody and Waite), and summed there as Taylor series without a branch.
func Exp(g complex128) complex128 {
	const (
		ln2High     = 0x1.62e42fp-1
		ln2Low      = math.Ln2 - ln2High
		quarterHigh = 0x1.921fb5p0
		quarterLow  = math.Pi/2 - quarterHigh
		rounder     = 0x1.8p52 // adding it leaves the nearest integer in the low bits
	)
	x, y := real(g), imag(g)
	if !(math.Abs(x) < 700 && math.Abs(y) < 1e6) {
		return cmplx.Exp(g)
	}
	octaves, quarters := x*(1/math.Ln2)+rounder, y*(2/math.Pi)+rounder
	power := math.Float64frombits((math.Float64bits(octaves) + 1023) << 52)
	turn := [4]complex128{1, 1i, -1, -1i}[math.Float64bits(quarters)&3]
	octaves, quarters = octaves-rounder, quarters-rounder
	x = x - octaves*ln2High - octaves*ln2Low
	y = y - quarters*quarterHigh - quarters*quarterLow

	u, v := x*x, y*y
	cosh := 1 + u*(1.0/2+u*(1.0/24+u*(1.0/720+u*(1.0/40320+u*(1.0/3628800+u*(1.0/479001600))))))
	sinh := x * (1 + u*(1.0/6+u*(1.0/120+u*(1.0/5040+u*(1.0/362880+u*(1.0/39916800))))))
	cos := 1 - v*(1.0/2-v*(1.0/24-v*(1.0/720-v*(1.0/40320-v*(1.0/3628800-v*(1.0/479001600-v*(1.0/87178291200)))))))
	sin := y * (1 - v*(1.0/6-v*(1.0/120-v*(1.0/5040-v*(1.0/362880-v*(1.0/39916800-v*(1.0/6227020800-v*(1.0/1307674368000))))))))
	return Scale(turn*complex(cos, sin), power*(cosh+sinh))
}
