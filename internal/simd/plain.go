package simd

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/internal/phasor"
)

// kernels are the operations for one kind of processor. The methods of Row and Tile, and AddRows, say what they do.
type kernels struct {
	fill      func(r *Row, re, im float64)
	load      func(r *Row, values *[Width]complex128)
	store     func(values *[Width]complex128, r *Row)
	scale     func(r *Row, re, im float64, a *Row)
	combine   func(r *Row, p float64, a *Row, q float64, b *Row)
	mul       func(r, a, b *Row)
	mulAdd    func(r, a, b *Row, k float64, c, d *Row)
	linear    func(r *Row, k float64, a, ofOne, ofJ *Row)
	inverse   func(r, a *Row)
	sqrt      func(r, a *Row)
	exp       func(r, a *Row)
	leastNorm func(a *Row) float64
	butterfly func(low, high, a, b *Row, re, im float64, w *Row) // a part of one pass of an FFT, whose W^i is (re + j im) w
	tile      func(t *Tile, left, right [][]float64, n int)
	addRows   func(y, x, a []float64, stride int)
}

// use holds those for this processor.
var use = fastest()

var plain = kernels{
	fill: func(r *Row, re, im float64) {
		for i := range Width {
			r.Set(i, complex(re, im))
		}
	},
	load: func(r *Row, values *[Width]complex128) {
		for i, v := range values {
			r.Set(i, v)
		}
	},
	store: func(values *[Width]complex128, r *Row) {
		for i := range values {
			values[i] = r.At(i)
		}
	},
	scale: func(r *Row, re, im float64, a *Row) {
		for i := range Width {
			r.Set(i, complex(re, im)*a.At(i))
		}
	},
	combine: func(r *Row, p float64, a *Row, q float64, b *Row) {
		for i := range r {
			r[i] = p*a[i] + q*b[i]
		}
	},
	mul: func(r, a, b *Row) {
		for i := range Width {
			r.Set(i, a.At(i)*b.At(i))
		}
	},
	mulAdd: func(r, a, b *Row, k float64, c, d *Row) {
		for i := range Width {
			r.Set(i, a.At(i)*b.At(i)+phasor.Scale(c.At(i), k)*d.At(i))
		}
	},
	linear: func(r *Row, k float64, a, ofOne, ofJ *Row) {
		for i := range Width {
			v := phasor.Scale(a.At(i), k)
			r.Set(i, phasor.Scale(ofOne.At(i), real(v))+phasor.Scale(ofJ.At(i), imag(v)))
		}
	},
	inverse: func(r, a *Row) {
		for i := range Width {
			r.Set(i, phasor.Inverse(a.At(i)))
		}
	},
	sqrt: func(r, a *Row) {
		for i := range Width {
			r.Set(i, phasor.Sqrt(a.At(i)))
		}
	},
	exp: func(r, a *Row) {
		for i := range Width {
			r.Set(i, phasor.Exp(a.At(i)))
		}
	},
	leastNorm: func(a *Row) float64 {
		least := math.Inf(1)
		for i := range Width {
			if norm := phasor.Norm(a.At(i)); norm < least {
				least = norm
			}
		}
		return least
	},
	butterfly: func(low, high, a, b *Row, re, im float64, w *Row) {
		for i := range Width {
			out := [2]*Row{low, high}[2*i/Width]
			out.Set(2*i%Width, a.At(i)+b.At(i))
			out.Set(2*i%Width+1, (a.At(i)-b.At(i))*complex(re, im)*w.At(i))
		}
	},
	tile: func(t *Tile, left, right [][]float64, n int) {
		for j, r := range right {
			for i, l := range left {
				t[j][i] = floats.Dot(l[:n], r[:n])
			}
		}
	},
	addRows: func(y, x, a []float64, stride int) {
		for i, factor := range x {
			floats.AddScaled(y, factor, a[i*stride:][:len(y)])
		}
	},
}
