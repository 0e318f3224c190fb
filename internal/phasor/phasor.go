// Package phasor is the complex arithmetic that inner loops need and math/cmplx lacks or does slowly.
package phasor

import "math"

// Norm returns |v|^2.
func Norm(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

// Abs returns |v|, without the guards against overflow that make cmplx.Abs slow.
func Abs(v complex128) float64 { return math.Sqrt(Norm(v)) }

// Scale returns v times a real number.
func Scale(v complex128, by float64) complex128 { return complex(real(v)*by, imag(v)*by) }

// Inverse returns 1/v, faster than division does.
func Inverse(v complex128) complex128 {
	k := 1 / Norm(v)
	return complex(real(v)*k, -imag(v)*k)
}

// Sqrt returns the principal square root, without those guards either. That of a negative number is above the real
// axis whatever the sign of its zero, so that the wave on a line without loss travels forward.
func Sqrt(v complex128) complex128 {
	t := math.Sqrt(0.5 * (Abs(v) + math.Abs(real(v))))
	switch {
	case t == 0:
		return 0
	case real(v) >= 0:
		return complex(t, 0.5*imag(v)/t)
	case imag(v) < 0:
		t = -t
	}
	return complex(0.5*imag(v)/t, t)
}

// Dot returns the real part of a conj(b): the product of a and b as vectors in the plane.
func Dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// Turn returns exp(2 pi j cycles).
func Turn(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * (cycles - math.Round(cycles)))
	return complex(cos, sin)
}

// Spread returns the mean of v, and its mean square about that mean.
func Spread(v []complex128) (mean complex128, variance float64) {
	for _, x := range v {
		mean += x
		variance += Norm(x)
	}
	mean = Scale(mean, 1/float64(len(v)))
	return mean, max(variance/float64(len(v))-Norm(mean), 0)
}

// Power returns the mean square of v, which may be empty.
func Power(v []complex128) float64 {
	var sum float64
	for _, x := range v {
		sum += Norm(x)
	}
	return sum / float64(max(len(v), 1))
}

// White returns the mean square of the part of v that is random from point to point. It is a sixth
// of that of the second differences, which a smooth curve hardly adds to.
func White(v []complex128) float64 {
	var sum float64
	for i := 2; i < len(v); i++ {
		sum += Norm(v[i] + v[i-2] - v[i-1] - v[i-1])
	}
	return sum / (6 * float64(max(len(v)-2, 1)))
}
