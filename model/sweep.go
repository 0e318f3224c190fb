package model

import (
	"math"

	"github.com/linefit/linefit/internal/phasor"
)

// The physical models cost hundreds of nanoseconds a point, yet are so smooth that a few points fix
// a dense sweep. A run of frequencies is therefore filled from a Chebyshev series, if that converges.
const (
	seriesTerms = 14
	seriesError = 1e-12 // the most that its last terms may be, relative to the first
	runRatio    = 1.4   // of a run's last frequency to its first
	runLeast    = 2 * seriesTerms
)

// sweep fills z and y with the values of at, to about 1e-12 of each real and imaginary part.
func sweep(f []float64, z, y []complex128, at func(f float64) (z, y complex128)) {
	for len(f) > 0 {
		n := 1
		for n < len(f) && f[n] > f[n-1] && f[n] <= runRatio*f[0] {
			n++
		}
		var series chebyshev
		smooth := n >= runLeast && series.fit(f[0], f[n-1], at)
		for i, f := range f[:n] {
			if smooth {
				z[i], y[i] = series.at(f)
			} else {
				z[i], y[i] = at(f)
			}
		}
		f, z, y = f[n:], z[n:], y[n:]
	}
}

// A chebyshev is Z and Y as series in x = (f - middle) * perHertz, from -1 to 1.
type chebyshev struct {
	middle, perHertz float64
	z, y             [seriesTerms]complex128
}

// fit interpolates at between lo and hi, and reports whether the series have converged.
func (c *chebyshev) fit(lo, hi float64, at func(f float64) (z, y complex128)) bool {
	c.middle, c.perHertz = (lo+hi)/2, 2/(hi-lo)
	for node := range seriesTerms {
		x := math.Cos(math.Pi * (float64(node) + 0.5) / seriesTerms)
		z, y := at(c.middle + x/c.perHertz)
		weight, before := 2.0/seriesTerms, 2.0/seriesTerms*x // in proportion to T(k) and T(k-1) of x
		for k := range seriesTerms {
			c.z[k], c.y[k] = c.z[k]+phasor.Scale(z, weight), c.y[k]+phasor.Scale(y, weight)
			weight, before = 2*x*weight-before, weight
		}
	}
	c.z[0], c.y[0] = phasor.Scale(c.z[0], 0.5), phasor.Scale(c.y[0], 0.5)
	return converged(&c.z) && converged(&c.y)
}

func converged(series *[seriesTerms]complex128) bool {
	first, a, b := series[0], series[seriesTerms-2], series[seriesTerms-1]
	return math.Abs(real(a))+math.Abs(real(b)) <= seriesError*math.Abs(real(first)) &&
		math.Abs(imag(a))+math.Abs(imag(b)) <= seriesError*math.Abs(imag(first))
}

// at sums the series by Clenshaw's recurrence.
func (c *chebyshev) at(f float64) (z, y complex128) {
	x := (f - c.middle) * c.perHertz
	var zNext, yNext complex128
	for k := seriesTerms - 1; k > 0; k-- {
		z, zNext = c.z[k]-zNext+phasor.Scale(z, 2*x), z
		y, yNext = c.y[k]-yNext+phasor.Scale(y, 2*x), y
	}
	return c.z[0] - zNext + phasor.Scale(z, x), c.y[0] - yNext + phasor.Scale(y, x)
}
